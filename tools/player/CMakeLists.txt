# The player's WebAssembly module and its workers' script. They go into the program as the library
# kdt_player_parts, which is empty where they cannot be built. The page is in tools/pages.

# No part of the program. It gives the linter these files' flags.
set(module_sources ${CMAKE_CURRENT_SOURCE_DIR}/crc32.cpp ${CMAKE_CURRENT_SOURCE_DIR}/exports.cpp)
add_library(kdt_player_module OBJECT EXCLUDE_FROM_ALL ${module_sources})
kdt_configure_target(kdt_player_module)
target_link_libraries(kdt_player_module PRIVATE kdt::archive kdt_insides kdt_support)

set(parts_folder ${CMAKE_CURRENT_BINARY_DIR}/parts)
set(parts)
# The sanitizers cannot see into the module.
cmake_dependent_option(KDT_PLAYER "Build the player, if Emscripten is found" ON
                       "NOT CMAKE_BUILD_TYPE STREQUAL Sanitized" OFF)
if(KDT_PLAYER)
  include(FindTools.cmake)
endif()
if(player_tools_found)
  include(Module.cmake)
  set(parts ${parts_folder}/module.txt ${parts_folder}/notices.txt ${parts_folder}/worker.txt)
  file(GLOB scripts CONFIGURE_DEPENDS worker*.js)
  add_custom_command(OUTPUT ${parts}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${parts_folder} -DLIBRARIES=${player_libraries}
            -DEMSCRIPTEN=${emscripten_root} -P ${CMAKE_CURRENT_SOURCE_DIR}/Pack.cmake
    DEPENDS module.js ${scripts} Pack.cmake package-lock.json
    COMMENT "Packing the player"
    VERBATIM)
else()
  file(REMOVE_RECURSE ${parts_folder})
endif()

add_custom_command(OUTPUT parts.cpp
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${parts_folder} -DOUTPUT=parts.cpp -DFUNCTION=player_parts
          -DBUILT=${player_tools_found} -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${parts} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  VERBATIM)
add_library(kdt_player_parts STATIC parts.cpp)
kdt_configure_target(kdt_player_parts)
target_include_directories(kdt_player_parts PRIVATE ../src)
