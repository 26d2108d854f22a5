# Defines kdt::opencv from the four modules that we use. Debian's packages of single modules come
# without OpenCV's CMake configuration, so the headers and libraries are found directly.
if(NOT TARGET kdt::opencv)
  find_path(KDT_OPENCV_INCLUDE_DIR opencv2/dnn.hpp PATH_SUFFIXES opencv4 REQUIRED)
  add_library(kdt::opencv INTERFACE IMPORTED)
  target_include_directories(kdt::opencv SYSTEM INTERFACE ${KDT_OPENCV_INCLUDE_DIR})
  foreach(module IN ITEMS dnn video imgproc core)
    find_library(KDT_OPENCV_${module}_LIBRARY opencv_${module} REQUIRED)
    target_link_libraries(kdt::opencv INTERFACE ${KDT_OPENCV_${module}_LIBRARY})
  endforeach()
endif()
