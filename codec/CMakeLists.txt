kdt_add_library(decoder
  src/format/background_layers.cpp
  src/format/lean.cpp
  src/format/packet_frame.cpp
  src/format/range_coder.cpp
  src/format/stream_header.cpp
  src/hybrid/block.cpp
  src/hybrid/block_syntax.cpp
  src/hybrid/clues.cpp
  src/hybrid/coefficient_syntax.cpp
  src/hybrid/cut_out.cpp
  src/hybrid/deblock.cpp
  src/hybrid/hybrid_decoder.cpp
  src/hybrid/image.cpp
  src/hybrid/inter.cpp
  src/hybrid/intra.cpp
  src/hybrid/models.cpp
  src/hybrid/motion_mesh.cpp
  src/hybrid/reconstruction.cpp
  src/hybrid/refined_paths.cpp
  src/hybrid/sequence.cpp
  src/hybrid/surroundings.cpp
  src/hybrid/tree_syntax.cpp
  src/hybrid/vertex_syntax.cpp
  src/hybrid/warp_field.cpp
  src/hybrid/wiener.cpp
  src/kernels/picture_kernels.cpp
  src/kernels/picture_kernels_scalar.cpp
  src/kernels/tables.cpp
  src/mesh/colour_mesh.cpp
  src/mesh/mesh_decoder.cpp
  src/mesh/mesh_syntax.cpp
  src/mesh/render.cpp
  src/stream/decoder.cpp
  src/stream/in_between.cpp
  src/stream/scaling.cpp
  src/stream/wireframe.cpp)
target_link_libraries(kdt_decoder PUBLIC kdt::core kdt::kinetic
                                  PRIVATE Boost::headers fmt::fmt hwy::hwy)

kdt_add_library(encoder
  src/hybrid_encoder/background.cpp
  src/hybrid_encoder/background_sharer.cpp
  src/hybrid_encoder/cell_costs.cpp
  src/hybrid_encoder/half_samples.cpp
  src/hybrid_encoder/hybrid_coder.cpp
  src/hybrid_encoder/importance.cpp
  src/hybrid_encoder/inter_search.cpp
  src/hybrid_encoder/intra_search.cpp
  src/hybrid_encoder/lookahead.cpp
  src/hybrid_encoder/mesh_bands.cpp
  src/hybrid_encoder/mesh_cover.cpp
  src/hybrid_encoder/picture_coder.cpp
  src/hybrid_encoder/plan.cpp
  src/hybrid_encoder/predictions.cpp
  src/hybrid_encoder/settings.cpp
  src/hybrid_encoder/temporal_filter.cpp
  src/hybrid_encoder/tree_search.cpp
  src/hybrid_encoder/trellis.cpp
  src/hybrid_encoder/trial.cpp
  src/hybrid_encoder/vertex_fitter.cpp
  src/hybrid_encoder/wiener_fit.cpp
  src/kernels/search_kernels.cpp
  src/kernels/search_kernels_scalar.cpp
  src/mesh_encoder/colour_solver.cpp
  src/mesh_encoder/mesh_coder.cpp
  src/mesh_encoder/mesh_fitter.cpp
  src/mesh_encoder/triangle_moments.cpp
  src/stream_encoder/encoder.cpp
  src/stream_encoder/rate_control.cpp)
target_link_libraries(kdt_encoder PUBLIC kdt::decoder
                                  PRIVATE Eigen3::Eigen fmt::fmt hwy::hwy kdt::motion)

# Lets the compiler vectorise loops that compare or take roots.
target_compile_options(kdt_encoder PRIVATE -fno-math-errno -fno-trapping-math)

kdt_add_library(archive
  src/archive/archive.cpp
  src/archive/clock_stretch.cpp
  src/archive/cut.cpp
  src/archive/export_record.cpp
  src/archive/ground_tracks.cpp
  src/archive/joined_tracks.cpp
  src/archive/packet_reader.cpp
  src/archive/picture_writer.cpp
  src/archive/playback.cpp
  src/archive/recording_packets.cpp
  src/archive/retimer.cpp
  src/archive/stored_analysis.cpp
  src/archive/stored_clock.cpp
  src/archive/stretch_video.cpp
  src/archive/tracked_file.cpp
  src/archive/tracked_writer.cpp
  src/contest/contenders.cpp
  src/contest/contest.cpp
  src/contest/svt_program.cpp)
target_link_libraries(kdt_archive PUBLIC kdt::decoder kdt::media kdt::tracks
                                  PRIVATE kdt::encoder fmt::fmt)

# Makes src/hybrid/starting_leans.inc; see docs/development.md.
add_executable(train_leans EXCLUDE_FROM_ALL training/train_leans.cpp)
kdt_configure_target(train_leans)
target_link_libraries(train_leans PRIVATE kdt::decoder kdt::media fmt::fmt kdt_insides)
