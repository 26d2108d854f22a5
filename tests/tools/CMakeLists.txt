kdt_add_test(reports RUNS_KDT
  SOURCES
    report_test.cpp
  LIBRARIES kdt_test_browser kdt_test_clips)

kdt_add_test(geometry_commands RUNS_KDT
  SOURCES
    conflicts_test.cpp
    graph_test.cpp)
