kdt_add_test(kinetic
  SOURCES
    kinetic/delaunay_test.cpp
  LIBRARIES kdt::kinetic kdt_cgal_peer)
