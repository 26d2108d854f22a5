kdt_add_library(kinetic
  src/kinetic/delaunay.cpp
  src/kinetic/delaunay_sweep.cpp
  src/kinetic/event_queue.cpp
  src/kinetic/half_edge_mesh.cpp
  src/kinetic/insertion_order.cpp
  src/kinetic/kinetic_graph.cpp
  src/kinetic/locally_minimal.cpp
  src/kinetic/predicates.cpp
  src/kinetic/support.cpp
  src/kinetic/sweep.cpp)
target_include_directories(kdt_kinetic PUBLIC
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/pipeline/include>)
