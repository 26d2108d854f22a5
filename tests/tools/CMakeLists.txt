kdt_add_test(reports RUNS_KDT
  SOURCES
    report_test.cpp
  LIBRARIES kdt_test_browser kdt_test_clips)

kdt_add_test(geometry_commands RUNS_KDT
  SOURCES
    conflicts_test.cpp
    graph_test.cpp)

kdt_add_test(traffic_commands RUNS_KDT
  SOURCES
    calibrate_test.cpp
    overlay_test.cpp
  LIBRARIES kdt_test_browser kdt::media kdt::sample kdt::traffic)
