# Run as a script, where the module was built: writes the page's parts into FOLDER. The module and
# the workers' script are compressed and in Base64.
file(MAKE_DIRECTORY ${FOLDER})

function(pack name)
  execute_process(COMMAND ${CMAKE_COMMAND} -E cat ${ARGN} COMMAND gzip -9n COMMAND base64 --wrap=0
                  OUTPUT_FILE ${FOLDER}/${name} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

pack(module.txt module.wasm)
# pako's file ends in a comment, without a newline.
file(READ ${LIBRARIES}/pako/dist/browser/pako.umd.min.js pako)
string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" pako "${pako}")
file(WRITE pako.js "\"use strict\";\n${pako}\n")
# worker.js comes after its parts.
file(GLOB scripts ${CMAKE_CURRENT_LIST_DIR}/worker*.js)
pack(worker.txt pako.js ${LIBRARIES}/mediabunny/dist/bundles/mediabunny.min.cjs module.js ${scripts})

# add_notice(TITLE FILE [REGEX]): all of the file, or the part that matches.
set(notices "")
function(add_notice title file)
  file(READ ${file} text LIMIT 100000)
  if(ARGC GREATER 2)
    string(REGEX MATCH "${ARGV2}" text "${text}")
  endif()
  if(text STREQUAL "")
    message(FATAL_ERROR "${file} has no licence notice where one is expected")
  endif()
  set(notices "${notices}==== ${title} ====\n\n${text}\n\n" PARENT_SCOPE)
endfunction()

set(comment_lines "(\n//[^\n]*)+")
file(READ ${LIBRARIES}/mediabunny/package.json package)
string(JSON version GET "${package}" version)
add_notice("kdt" ${CMAKE_CURRENT_LIST_DIR}/../../LICENSE)
add_notice("Mediabunny ${version}, unchanged; its source is at https://github.com/Vanilagy/mediabunny"
           ${LIBRARIES}/mediabunny/LICENSE)
add_notice("pako" ${LIBRARIES}/pako/LICENSE)
add_notice("zlib, from which pako is translated" include/zlib.h "Copyright [^*]*")
add_notice("{fmt}" include/fmt/format.h "Copyright [^*]*")
add_notice("date" include/date/date.h "${comment_lines}")
add_notice("JSON for Modern C++, under the MIT licence as above" include/nlohmann/json.hpp
           "SPDX-FileCopyrightText[^\n]*")
add_notice("Boost" include/boost/version.hpp "\\(C\\) Copyright[^\n]*${comment_lines}")
add_notice("Highway; the Apache License is given under libc++" include/hwy/highway.h
           "Copyright[^\n]*${comment_lines}")
add_notice("Emscripten" ${EMSCRIPTEN}/LICENSE)
add_notice("musl" ${EMSCRIPTEN}/system/lib/libc/musl/COPYRIGHT)
add_notice("libc++" ${EMSCRIPTEN}/system/lib/libcxx/LICENSE.TXT)
file(WRITE ${FOLDER}/notices.txt "${notices}")
