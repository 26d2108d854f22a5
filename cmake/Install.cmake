# What `cmake --install` installs: the program as the component "program", and the libraries with
# their headers and CMake package as "development".
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/kdt)

function(kdt_install_libraries export)
  foreach(name IN LISTS ARGN)
    # Users of a compiled library do not need the header-only libraries that went into it.
    get_target_property(links kdt_${name} INTERFACE_LINK_LIBRARIES)
    if(links)
      list(FILTER links EXCLUDE REGEX "LINK_ONLY:(Boost::headers|date::|Eigen3::|nlohmann_json::)")
      set_target_properties(kdt_${name} PROPERTIES INTERFACE_LINK_LIBRARIES "${links}")
    endif()
    install(TARGETS kdt_${name} EXPORT ${export} COMPONENT development
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endforeach()
  install(EXPORT ${export} NAMESPACE kdt:: DESTINATION ${package_dir} COMPONENT development)
endfunction()

# The geometry has an export of its own, so that it can be found without any other library.
kdt_install_libraries(kdtGeometry kinetic)
if(KDT_GEOMETRY_ONLY)
  install(FILES pipeline/include/kdt/error.h tracking/include/kdt/discs.h
          tracking/include/kdt/hull.h tracking/include/kdt/kinetic.h tracking/include/kdt/point.h
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/kdt COMPONENT development)
else()
  kdt_install_libraries(kdtVideo core media motion conflicts planning tracks traffic decoder encoder archive)
  install(DIRECTORY pipeline/include/ tracking/include/ codec/include/
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT development)
  install(FILES cmake/Libraries.cmake cmake/OpenCV.cmake DESTINATION ${package_dir} COMPONENT development)
endif()
write_basic_package_version_file(kdtConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/kdtConfig.cmake ${PROJECT_BINARY_DIR}/kdtConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT development)

if(TARGET kdt)
  install(TARGETS kdt COMPONENT program)
  install(FILES ${PROJECT_BINARY_DIR}/tools/kdt.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT program)
  install(FILES ${PROJECT_BINARY_DIR}/tools/kdt.bash RENAME kdt
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT program)
  install(FILES tools/slurm/kdt.sbatch DESTINATION ${CMAKE_INSTALL_DATADIR}/kdt COMPONENT program)
  install(FILES LICENSE RENAME copyright DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
  install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
  install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program OPTIONAL)
endif()

if(PROJECT_IS_TOP_LEVEL AND TARGET kdt)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The kdt authors" CACHE STRING "The maintainer that the packages name")
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME kdt)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION video)
  set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "The kdt command: encode, decode, overlay and report.")
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS fonts-dejavu-core)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_RECOMMENDS "ca-certificates, libcurl4, libmosquitto1")
  if(KDT_FFMPEG_ON_DEMAND)
    # dpkg-shlibdeps sees only the libraries that are loaded at the start.
    foreach(library IN ITEMS libavformat libswresample libswscale)
      string(REGEX MATCH "^[0-9]+" major ${KdtFFmpeg_${library}_VERSION})
      string(APPEND CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS ", ${library}${major}")
    endforeach()
  endif()
  set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libkdt-dev)
  set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "Static libraries, headers and a CMake package.")
  file(STRINGS tools/packages.txt linked REGEX "^library ")
  string(REGEX REPLACE ";?library +| +" ", " linked "${linked}")
  string(SUBSTRING "${linked}" 2 -1 CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS)
  include(CPack)
endif()
