kdt_add_library(core
  src/core/csv_writer.cpp
  src/core/file.cpp
  src/core/frame.cpp
  src/core/graph.cpp
  src/core/output_file.cpp
  src/core/output_folder.cpp
  src/core/quality.cpp
  src/core/table_cells.cpp
  src/core/table_reader.cpp
  src/core/text_input.cpp
  src/core/unicode.cpp
  src/core/worker_pool.cpp)
target_link_libraries(kdt_core PUBLIC Threads::Threads PRIVATE fmt::fmt ZLIB::ZLIB)

kdt_add_library(media
  src/media/address.cpp
  src/media/attachments.cpp
  src/media/camera.cpp
  src/media/container.cpp
  src/media/demuxer.cpp
  src/media/ffmpeg.cpp
  src/media/ffmpeg_reader.cpp
  src/media/ffmpeg_writer.cpp
  src/media/muxer.cpp
  src/media/picture_converter.cpp
  src/media/pictures.cpp
  src/media/sound.cpp
  src/media/sound_join.cpp
  src/media/sound_transcoder.cpp
  src/media/stream_decoder.cpp
  src/media/timeline.cpp
  src/media/video.cpp
  src/media/y4m.cpp)
target_link_libraries(kdt_media PUBLIC kdt::core PRIVATE fmt::fmt PkgConfig::KdtFFmpeg)
