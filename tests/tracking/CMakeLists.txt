kdt_add_test(kinetic
  SOURCES
    kinetic/delaunay_test.cpp
    kinetic/kinetic_graph_test.cpp
    kinetic/roots_test.cpp
  LIBRARIES kdt::kinetic kdt_cgal_peer)
