kdt_add_library(kinetic
  src/kinetic/delaunay.cpp
  src/kinetic/half_edge_mesh.cpp
  src/kinetic/insertion_order.cpp
  src/kinetic/predicates.cpp)
target_link_libraries(kdt_kinetic PUBLIC kdt::core)
