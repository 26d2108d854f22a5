# Compiles module.js and module.wasm from the libraries' own sources. One build has one C++
# compiler, so these are commands, which share its jobs and its launcher.

get_target_property(decoder_sources kdt_decoder SOURCES)
list(TRANSFORM decoder_sources PREPEND codec/)
set(decoder_sources ${decoder_sources}
  pipeline/src/core/frame.cpp
  pipeline/support/kdt_support/worker_pool.cpp
  tracking/src/kinetic/delaunay.cpp
  tracking/src/kinetic/half_edge_mesh.cpp
  tracking/src/kinetic/insertion_order.cpp
  tracking/src/kinetic/predicates.cpp)
file(GLOB other_sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${module_sources}
  ${PROJECT_SOURCE_DIR}/pipeline/src/matroska/*.cpp
  ${PROJECT_SOURCE_DIR}/tracking/src/conflicts/*.cpp
  ${PROJECT_SOURCE_DIR}/tracking/src/traffic/stored_tracks/*.cpp)
list(REMOVE_ITEM other_sources tracking/src/traffic/stored_tracks/chunk_writer.cpp)
list(APPEND other_sources
  codec/src/archive/playback.cpp
  codec/src/archive/stored_analysis.cpp
  codec/src/archive/stored_clock.cpp
  pipeline/src/core/clock.cpp
  pipeline/src/core/frame_times.cpp
  pipeline/support/kdt_support/address.cpp
  pipeline/support/kdt_support/file.cpp
  tracking/src/kinetic/delaunay_sweep.cpp
  tracking/src/kinetic/event_queue.cpp
  tracking/src/kinetic/kinetic_graph.cpp
  tracking/src/kinetic/line_sweep.cpp
  tracking/src/kinetic/locally_minimal.cpp
  tracking/src/kinetic/support.cpp
  tracking/src/kinetic/sweep.cpp
  tracking/src/site/polygon.cpp
  tracking/src/traffic/conflict_finder.cpp
  tracking/src/traffic/ground/camera.cpp
  tracking/src/traffic/ground/scene_doubts.cpp
  tracking/src/traffic/ground/scene_file.cpp
  tracking/src/traffic/ground/survey.cpp
  tracking/src/traffic/proximity_graph.cpp
  tracking/src/traffic/road_user.cpp
  tracking/src/traffic/track_marks.cpp)

# The system's include folder has the wrong C library, so the module sees only these parts of it.
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/include)
foreach(header IN ITEMS boost/version.hpp date/date.h fmt/core.h hwy/highway.h nlohmann/json.hpp
                        zconf.h zlib.h)
  string(REGEX MATCH "^[^/]+" entry ${header})
  find_path(KDT_PLAYER_INCLUDE_${entry} ${header} REQUIRED)
  mark_as_advanced(KDT_PLAYER_INCLUDE_${entry})
  file(CREATE_LINK ${KDT_PLAYER_INCLUDE_${entry}}/${entry}
       ${CMAKE_CURRENT_BINARY_DIR}/include/${entry} SYMBOLIC)
endforeach()
set(includes pipeline/include pipeline/internal pipeline/src pipeline/support tracking/include
             tracking/internal tracking/src codec/include codec/src)
list(TRANSFORM includes PREPEND -I${PROJECT_SOURCE_DIR}/)

# em++ finds its own Python and Node.js beside it.
cmake_path(GET KDT_EMSCRIPTEN PARENT_PATH emscripten_programs)
set(emscripten ${CMAKE_COMMAND} -E env PATH=${emscripten_programs}:/usr/local/bin:/usr/bin:/bin)
set(launcher)
if(CMAKE_CXX_COMPILER_LAUNCHER MATCHES "^[^;]*ccache$")
  find_program(KDT_PLAYER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER} REQUIRED)
  set(launcher EM_COMPILER_WRAPPER=${KDT_PLAYER_LAUNCHER})
endif()
# Threads are never started, but std::jthread must compile.
set(target_flags -msimd128 -fwasm-exceptions -fexperimental-library)
set(compile_flags -std=c++20 ${target_flags} -ffp-contract=off -DNDEBUG -DFMT_HEADER_ONLY
                  -DHWY_COMPILE_ONLY_STATIC -isystem include ${includes})

set(objects)
foreach(source IN LISTS decoder_sources other_sources)
  string(MAKE_C_IDENTIFIER ${source} object)
  # Only the decoder needs the last of the speed; the rest is made small, which is also sooner done.
  set(level -Os)
  if(source IN_LIST decoder_sources)
    set(level -O3)
  endif()
  add_custom_command(OUTPUT ${object}.o
    COMMAND ${emscripten} ${launcher} ${KDT_EMSCRIPTEN} ${compile_flags} ${level}
            -MMD -MF ${object}.d -c ${PROJECT_SOURCE_DIR}/${source} -o ${object}.o
    DEPENDS ${PROJECT_SOURCE_DIR}/${source}
    DEPFILE ${object}.d
    COMMENT "Compiling ${source} to WebAssembly"
    VERBATIM)
  list(APPEND objects ${object}.o)
endforeach()

# Above -O1 the link runs Binaryen, and conda-forge's is too old for that. With assertions it takes
# the C library that comes with the compiler, which saves building another.
add_custom_command(OUTPUT module.js module.wasm
  COMMAND ${emscripten} ${KDT_EMSCRIPTEN} ${objects} ${target_flags} -O1 -sASSERTIONS=1 -o module.js
          -Wl,--strip-all --no-entry --js-library ${CMAKE_CURRENT_SOURCE_DIR}/inflate.js
          -sMODULARIZE -sEXPORT_NAME=createModule -sENVIRONMENT=worker -sDYNAMIC_EXECUTION=0
          -sALLOW_MEMORY_GROWTH -sSTACK_SIZE=4MB -sFORCE_FILESYSTEM
          -sEXPORTED_RUNTIME_METHODS=FS,HEAPU8,UTF8ToString -Wno-version-check
  DEPENDS ${objects} inflate.js
  COMMENT "Linking the player's module"
  VERBATIM)
