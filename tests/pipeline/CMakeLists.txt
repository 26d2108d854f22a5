kdt_add_test(core
  SOURCES
    core/graph_test.cpp
  LIBRARIES kdt::core)
