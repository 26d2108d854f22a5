find_package(Boost 1.74 REQUIRED)
if(KDT_GEOMETRY_ONLY)
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)
# Only for their headers: the libraries are loaded to download a model, to check a certificate or
# to send alerts.
find_package(CURL 7.85 REQUIRED)
find_path(MOSQUITTO_INCLUDE_DIR mosquitto.h REQUIRED)
find_package(date 3 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.11 REQUIRED)
find_path(PROTOZERO_INCLUDE_DIR protozero/pbf_reader.hpp REQUIRED)

if(KDT_BUILD_PROGRAM)
  find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
  set(ffmpeg_folder ${KdtFFmpeg_libavformat_LIBDIR})
  cmake_dependent_option(KDT_FFMPEG_ON_DEMAND "Load FFmpeg only in the commands that use it" ON
    "ffmpeg_folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES;EXISTS ${ffmpeg_folder}/libavformat.so"
    OFF)
  find_path(MUSTACHE_INCLUDE_DIR kainjow/mustache.hpp REQUIRED)
endif()
