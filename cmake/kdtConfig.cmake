# find_package(kdt) defines kdt::core, media, kinetic, motion, conflicts, planning, tracks, traffic,
# decoder, encoder and archive. With COMPONENTS kinetic it defines only that one, which needs
# nothing else.
include(${CMAKE_CURRENT_LIST_DIR}/kdtGeometry.cmake)
if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/kdtVideo.cmake AND NOT "${kdt_FIND_COMPONENTS}" STREQUAL "kinetic")
  include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/kdtVideo.cmake)
endif()

foreach(kdt_component IN LISTS kdt_FIND_COMPONENTS)
  if(NOT TARGET kdt::${kdt_component} AND kdt_FIND_REQUIRED_${kdt_component})
    set(kdt_FOUND FALSE)
    set(kdt_NOT_FOUND_MESSAGE "This installation of kdt has no component ${kdt_component}.")
  endif()
endforeach()
