kdt_add_library(decoder
  src/format/packet_frame.cpp
  src/format/range_coder.cpp
  src/format/stream_header.cpp
  src/mesh/colour_mesh.cpp
  src/mesh/mesh_decoder.cpp
  src/mesh/mesh_syntax.cpp
  src/mesh/render.cpp
  src/stream/decoder.cpp
  src/stream/wireframe.cpp)
target_link_libraries(kdt_decoder PUBLIC kdt::core kdt::kinetic PRIVATE fmt::fmt Boost::headers)

kdt_add_library(encoder
  src/mesh_encoder/colour_solver.cpp
  src/mesh_encoder/mesh_coder.cpp
  src/mesh_encoder/mesh_fitter.cpp
  src/mesh_encoder/triangle_moments.cpp
  src/stream_encoder/encoder.cpp
  src/stream_encoder/rate_control.cpp)
target_link_libraries(kdt_encoder PUBLIC kdt::decoder PRIVATE kdt::motion fmt::fmt Eigen3::Eigen)

kdt_add_library(archive src/archive/archive.cpp)
target_link_libraries(kdt_archive PUBLIC kdt::decoder kdt::media PRIVATE fmt::fmt)
