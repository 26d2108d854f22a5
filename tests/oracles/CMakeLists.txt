# CGAL checks our answers and paces the benchmarks. It is never linked into the product.
find_path(KDT_CGAL_INCLUDE_DIR CGAL/Delaunay_triangulation_2.h REQUIRED)
find_library(KDT_GMP_LIBRARY gmp REQUIRED)
find_library(KDT_MPFR_LIBRARY mpfr REQUIRED)

add_library(kdt_cgal_peer STATIC cgal_delaunay.cpp cgal_discs.cpp)
kdt_configure_target(kdt_cgal_peer)
target_compile_options(kdt_cgal_peer PRIVATE -frounding-math)
target_include_directories(kdt_cgal_peer PUBLIC ${PROJECT_SOURCE_DIR}/tests
                           ${PROJECT_SOURCE_DIR}/tracking/include)
target_include_directories(kdt_cgal_peer SYSTEM PRIVATE ${KDT_CGAL_INCLUDE_DIR})
target_link_libraries(kdt_cgal_peer PRIVATE Boost::headers ${KDT_MPFR_LIBRARY} ${KDT_GMP_LIBRARY})
