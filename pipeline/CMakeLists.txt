kdt_add_library(core
  src/core/bjontegaard.cpp
  src/core/clock.cpp
  src/core/frame.cpp
  src/core/frame_times.cpp
  src/core/graph.cpp
  src/core/quality.cpp
  src/matroska/attachments.cpp
  src/matroska/cluster_checker.cpp
  src/matroska/ebml.cpp
  src/matroska/outline.cpp
  src/matroska/packet_queue.cpp
  src/matroska/screened_file.cpp
  src/matroska/track_facts.cpp
  src/matroska/video_blocks.cpp
  support/kdt_support/address.cpp
  support/kdt_support/coverage.cpp
  support/kdt_support/csv_writer.cpp
  support/kdt_support/file.cpp
  support/kdt_support/file_clocks.cpp
  support/kdt_support/output_file.cpp
  support/kdt_support/output_folder.cpp
  support/kdt_support/sheet_times.cpp
  support/kdt_support/table_cells.cpp
  support/kdt_support/table_reader.cpp
  support/kdt_support/text_input.cpp
  support/kdt_support/unicode.cpp
  support/kdt_support/worker_pool.cpp)
target_link_libraries(kdt_core PUBLIC Threads::Threads PRIVATE date::date fmt::fmt ZLIB::ZLIB)
# GCC sees unset values inside the date library's parser.
set_source_files_properties(src/core/clock.cpp PROPERTIES
                            COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# Plumbing that the program shares with the libraries. Its code is a part of kdt::core, or of
# kdt::media for pictures.h, and its headers are not installed.
add_library(kdt_support INTERFACE)
target_include_directories(kdt_support INTERFACE support)
target_link_libraries(kdt_support INTERFACE kdt::core nlohmann_json::nlohmann_json)

kdt_add_library(media
  src/media/camera.cpp
  src/media/camera_link.cpp
  src/media/comparison.cpp
  src/media/container_reader.cpp
  src/media/container_writer.cpp
  src/media/demuxer.cpp
  src/media/digest.cpp
  src/media/ffmpeg.cpp
  src/media/ffmpeg_reader.cpp
  src/media/ffmpeg_writer.cpp
  src/media/muxer.cpp
  src/media/packet_skipper.cpp
  src/media/picture_converter.cpp
  src/media/pictures.cpp
  src/media/rgb.cpp
  src/media/size_watch.cpp
  src/media/sound.cpp
  src/media/sound_join.cpp
  src/media/sound_transcoder.cpp
  src/media/stream_decoder.cpp
  src/media/timeline.cpp
  src/media/video.cpp
  src/media/y4m.cpp
  src/network/curl.cpp
  src/network/tls_connection.cpp
  src/network/tls_tunnel.cpp
  src/recording/joined_video.cpp
  src/recording/joins.cpp
  src/recording/recording.cpp)
target_link_libraries(kdt_media PUBLIC kdt::core PRIVATE fmt::fmt PkgConfig::KdtFFmpeg
                                                        ${CMAKE_DL_LIBS})
target_include_directories(kdt_media SYSTEM PRIVATE ${CURL_INCLUDE_DIRS})

# For programs only. It serves where FFmpeg is a shared library that the system finds by itself.
add_custom_command(OUTPUT ffmpeg_calls.inc
  COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DLIBRARY=$<TARGET_FILE:kdt_media>
          -DOUTPUT=ffmpeg_calls.inc -P ${PROJECT_SOURCE_DIR}/cmake/ListFFmpegCalls.cmake
  DEPENDS kdt_media ${PROJECT_SOURCE_DIR}/cmake/ListFFmpegCalls.cmake
  VERBATIM)
add_library(kdt_ffmpeg_on_demand OBJECT EXCLUDE_FROM_ALL src/media/on_demand.cpp ffmpeg_calls.inc)
kdt_configure_target(kdt_ffmpeg_on_demand)
target_compile_options(kdt_ffmpeg_on_demand PRIVATE -Wno-ignored-attributes)
target_include_directories(kdt_ffmpeg_on_demand SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(kdt_ffmpeg_on_demand PRIVATE kdt_support fmt::fmt PkgConfig::KdtFFmpeg
                                                   ${CMAKE_DL_LIBS})
target_link_options(kdt_ffmpeg_on_demand INTERFACE LINKER:--as-needed)
