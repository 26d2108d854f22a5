# Run as a script: writes OUTPUT, with a line for each of FFmpeg's functions that LIBRARY calls.
execute_process(COMMAND ${NM} --undefined-only ${LIBRARY} OUTPUT_VARIABLE symbols
                COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " (av[a-z]*|sws|swscale|swr)_[A-Za-z0-9_]+" names "${symbols}")
list(REMOVE_DUPLICATES names)
list(SORT names)
list(TRANSFORM names REPLACE " (.+)" "KDT_ON_DEMAND(\\1)\n")
file(WRITE ${OUTPUT} ${names})
