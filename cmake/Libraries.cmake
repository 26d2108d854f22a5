# What the compiled libraries link to. The installed package finds them with this file too.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Freetype REQUIRED)
find_package(hwy 1.0.3 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(KdtFFmpeg REQUIRED IMPORTED_TARGET
                  libavformat>=59.27 libavcodec libavutil libswscale libswresample)
pkg_check_modules(KdtXlsxWriter REQUIRED IMPORTED_TARGET xlsxwriter)
include(${CMAKE_CURRENT_LIST_DIR}/OpenCV.cmake)
