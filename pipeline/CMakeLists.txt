kdt_add_library(core
  src/core/frame.cpp
  src/core/graph.cpp)
target_link_libraries(kdt_core PUBLIC Threads::Threads PRIVATE fmt::fmt)
