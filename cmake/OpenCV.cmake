# Defines kdt::opencv from the modules that we use. Debian's packages of single modules come
# without OpenCV's CMake configuration, so the headers and libraries are found directly.
if(NOT TARGET kdt::opencv)
  find_path(KDT_OPENCV_INCLUDE_DIR opencv2/dnn.hpp PATH_SUFFIXES opencv5 opencv4 REQUIRED)
  add_library(kdt::opencv INTERFACE IMPORTED)
  target_include_directories(kdt::opencv SYSTEM INTERFACE ${KDT_OPENCV_INCLUDE_DIR})
  set(kdt_opencv_modules dnn video imgproc core)
  # OpenCV 5 has moved some of imgproc's functions to modules of their own.
  if(EXISTS ${KDT_OPENCV_INCLUDE_DIR}/opencv2/geometry.hpp)
    list(PREPEND kdt_opencv_modules features geometry)
  endif()
  foreach(module IN LISTS kdt_opencv_modules)
    find_library(KDT_OPENCV_${module}_LIBRARY opencv_${module} REQUIRED)
    target_link_libraries(kdt::opencv INTERFACE ${KDT_OPENCV_${module}_LIBRARY})
  endforeach()
endif()
