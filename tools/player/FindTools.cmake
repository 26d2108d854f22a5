# Finds what install_player_tools of tools/setup.sh installs, or an em++ on the PATH. Sets
# player_tools_found, emscripten_root and player_libraries.
set(emscripten_version 4.0.9)
set(cache "$ENV{XDG_CACHE_HOME}")
if(NOT cache)
  set(cache "$ENV{HOME}/.cache")
endif()

find_program(KDT_EMSCRIPTEN em++ HINTS ${cache}/kdt/emscripten-${emscripten_version}/bin
             DOC "Emscripten's em++, which builds the player")
set(found_version 0)
if(EXISTS "${KDT_EMSCRIPTEN}")
  file(REAL_PATH ${KDT_EMSCRIPTEN} emscripten_root)
  cmake_path(GET emscripten_root PARENT_PATH emscripten_root)
  if(EXISTS ${emscripten_root}/emscripten-version.txt)
    file(READ ${emscripten_root}/emscripten-version.txt version_text)
    string(REGEX MATCH "[0-9.]+" found_version "${version_text}")
  endif()
endif()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS package-lock.json)
file(SHA256 ${CMAKE_CURRENT_SOURCE_DIR}/package-lock.json lock_hash)
string(SUBSTRING ${lock_hash} 0 16 lock_hash)
set(player_libraries ${cache}/kdt/player-libraries-${lock_hash}/node_modules)

if(found_version VERSION_LESS emscripten_version)
  unset(KDT_EMSCRIPTEN CACHE)
  message(STATUS "No Emscripten ${emscripten_version} or later, so no player; see docs/player.md")
elseif(NOT EXISTS ${player_libraries}/.package-lock.json)
  message(STATUS "The player's libraries are not installed, so no player; see docs/player.md")
else()
  set(player_tools_found TRUE)
endif()
