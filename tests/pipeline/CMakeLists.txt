kdt_add_test(core
  SOURCES
    core/clock_test.cpp
    core/graph_test.cpp
    core/output_file_test.cpp
    core/table_test.cpp
  LIBRARIES kdt::core)

kdt_add_test(media
  SOURCES
    media/container_test.cpp
    media/reader_test.cpp
    media/seek_test.cpp
    media/time_test.cpp
    media/writer_test.cpp
  LIBRARIES kdt_test_clips)
