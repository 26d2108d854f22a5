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

kdt_add_library(conflicts
  src/conflicts/classes.cpp
  src/conflicts/encounters.cpp
  src/conflicts/encroachment.cpp
  src/conflicts/footprint.cpp
  src/conflicts/forecast.cpp
  src/conflicts/geodesy.cpp
  src/conflicts/smoother.cpp
  src/conflicts/study.cpp
  src/tracks/geojson_writer.cpp
  src/tracks/scratch_file.cpp
  src/tracks/ssam_writer.cpp
  src/tracks/track_writer.cpp)
target_link_libraries(kdt_conflicts PUBLIC kdt::core
                      PRIVATE kdt::kinetic fmt::fmt nlohmann_json::nlohmann_json EXPAT::EXPAT)
