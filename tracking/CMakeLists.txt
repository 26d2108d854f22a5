kdt_add_library(kinetic
  src/discs/boundaries.cpp
  src/discs/cell_geometry.cpp
  src/discs/collisions.cpp
  src/discs/disc_mesh.cpp
  src/discs/disc_mesh_build.cpp
  src/discs/disc_mesh_collisions.cpp
  src/discs/disc_mesh_nesting.cpp
  src/discs/disc_voronoi.cpp
  src/kinetic/delaunay.cpp
  src/kinetic/delaunay_sweep.cpp
  src/kinetic/event_queue.cpp
  src/kinetic/half_edge_mesh.cpp
  src/kinetic/insertion_order.cpp
  src/kinetic/kinetic_graph.cpp
  src/kinetic/line_sweep.cpp
  src/kinetic/locally_minimal.cpp
  src/kinetic/predicates.cpp
  src/kinetic/sampled_hull.cpp
  src/kinetic/support.cpp
  src/kinetic/sweep.cpp)
target_include_directories(kdt_kinetic PUBLIC
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/pipeline/include>)
target_link_libraries(kdt_kinetic PRIVATE Boost::headers)

if(KDT_GEOMETRY_ONLY)
  return()
endif()

kdt_add_library(conflicts
  src/aircraft/flight.cpp
  src/aircraft/report_file.cpp
  src/aircraft/separation_monitor.cpp
  src/aircraft/separation_study.cpp
  src/conflicts/classes.cpp
  src/conflicts/encounters.cpp
  src/conflicts/encroachment.cpp
  src/conflicts/evidence.cpp
  src/conflicts/footprint.cpp
  src/conflicts/forecast.cpp
  src/conflicts/geodesy.cpp
  src/conflicts/impacts.cpp
  src/conflicts/pair_motion.cpp
  src/conflicts/parabola_fit.cpp
  src/conflicts/smoother.cpp
  src/conflicts/study.cpp
  src/site/polygon.cpp
  src/site/site_map.cpp
  src/tracks/columns.cpp
  src/tracks/event_fields.cpp
  src/tracks/geojson_writer.cpp
  src/tracks/id_jumps.cpp
  src/tracks/ngsim_periods.cpp
  src/tracks/scratch_file.cpp
  src/tracks/shared_ids.cpp
  src/tracks/ssam_writer.cpp
  src/tracks/sumo_fcd.cpp
  src/tracks/sumo_places.cpp
  src/tracks/sumo_types.cpp
  src/tracks/track_file.cpp
  src/tracks/track_table.cpp
  src/tracks/track_writer.cpp
  src/tracks/wall_clock.cpp
  src/tracks/xml_reader.cpp)
target_link_libraries(kdt_conflicts PUBLIC kdt::core
                      PRIVATE kdt::kinetic Boost::headers fmt::fmt nlohmann_json::nlohmann_json EXPAT::EXPAT)

# All that follows the locator. It needs no OpenCV, no FFmpeg and no solver.
kdt_add_library(tracks
  src/study/cells.cpp
  src/study/identity.cpp
  src/study/ledger.cpp
  src/study/line_watch.cpp
  src/study/merging.cpp
  src/study/movements.cpp
  src/study/projection.cpp
  src/study/recorder.cpp
  src/study/review.cpp
  src/study/speeds.cpp
  src/study/spool.cpp
  src/study/study_reader.cpp
  src/study/study_tables.cpp
  src/study/study_writer.cpp
  src/study/summary.cpp
  src/study/workbook.cpp
  src/traffic/alerter.cpp
  src/traffic/conflict_finder.cpp
  src/traffic/ground/camera.cpp
  src/traffic/ground/scene_doubts.cpp
  src/traffic/ground/scene_file.cpp
  src/traffic/ground/survey.cpp
  src/traffic/proximity_graph.cpp
  src/traffic/road_user.cpp
  src/traffic/stored_tracks/chunk_index.cpp
  src/traffic/stored_tracks/chunk_reader.cpp
  src/traffic/stored_tracks/chunk_writer.cpp
  src/traffic/stored_tracks/chunked_tracks.cpp
  src/traffic/stored_tracks/envelope.cpp
  src/traffic/stored_tracks/values.cpp
  src/traffic/stored_tracks/version1.cpp
  src/traffic/tables.cpp
  src/traffic/track_marks.cpp)
target_link_libraries(kdt_tracks PUBLIC kdt::conflicts
  PRIVATE kdt::kinetic Boost::headers fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB
          PkgConfig::KdtXlsxWriter)
target_compile_options(kdt_tracks PRIVATE -fno-trapping-math -fno-math-errno)

kdt_add_library(traffic
  src/models/download.cpp
  src/models/hub.cpp
  src/models/models.cpp
  src/privacy/anonymiser.cpp
  src/privacy/cover.cpp
  src/privacy/sightings.cpp
  src/replay/graph_replay.cpp
  src/replay/model.cpp
  src/replay/pictures.cpp
  src/replay/point_columns.cpp
  src/replay/point_table.cpp
  src/replay/tables.cpp
  src/replay/track_hull_model.cpp
  src/study/clip_marks.cpp
  src/study/clips.cpp
  src/traffic/analysis.cpp
  src/traffic/box_files/box_classes.cpp
  src/traffic/box_files/box_columns.cpp
  src/traffic/box_files/box_file.cpp
  src/traffic/box_files/box_json.cpp
  src/traffic/box_files/box_placing.cpp
  src/traffic/box_files/box_records.cpp
  src/traffic/box_files/detection_reader.cpp
  src/traffic/box_files/own_detector.cpp
  src/traffic/detect/background.cpp
  src/traffic/detect/motion_detector.cpp
  src/traffic/detect/pattern.cpp
  src/traffic/detect/regions.cpp
  src/traffic/detect/segmenter.cpp
  src/traffic/detect/shadows.cpp
  src/traffic/detect/steadier.cpp
  src/traffic/detect/view.cpp
  src/traffic/draw/calibration_picture.cpp
  src/traffic/draw/canvas.cpp
  src/traffic/draw/font.cpp
  src/traffic/draw/ground_marks.cpp
  src/traffic/draw/labels.cpp
  src/traffic/draw/legend.cpp
  src/traffic/draw/painter.cpp
  src/traffic/draw/plan.cpp
  src/traffic/draw/stamp.cpp
  src/traffic/draw/tally.cpp
  src/traffic/ground/banded_system.cpp
  src/traffic/ground/calibration.cpp
  src/traffic/ground/camera_guess.cpp
  src/traffic/ground/first_guess.cpp
  src/traffic/ground/ground_track.cpp
  src/traffic/ground/locator.cpp
  src/traffic/ground/mending.cpp
  src/traffic/ground/scale_check.cpp
  src/traffic/ground/scene_fitting.cpp
  src/traffic/ground/shape.cpp
  src/traffic/ground/sighting.cpp
  src/traffic/ground/solid_fit.cpp
  src/traffic/ground/turning_back.cpp
  src/traffic/groups.cpp
  src/traffic/live_assessor.cpp
  src/traffic/network/far_road.cpp
  src/traffic/network/layout.cpp
  src/traffic/network/network.cpp
  src/traffic/network/network_detector.cpp
  src/traffic/network/onnx_file.cpp
  src/traffic/network/onnx_runtime.cpp
  src/traffic/network/opencv_engine.cpp
  src/traffic/network/road_users.cpp
  src/traffic/opencv_settings.cpp
  src/traffic/rest_of_footage.cpp
  src/traffic/track/assignment.cpp
  src/traffic/track/blob_matching.cpp
  src/traffic/track/box_filter.cpp
  src/traffic/track/box_tracker.cpp
  src/traffic/track/detection_matching.cpp
  src/traffic/track/evidence.cpp
  src/traffic/track/hindsight.cpp
  src/traffic/track/pictures.cpp
  src/traffic/track/prediction.cpp
  src/traffic/track/size_model.cpp
  src/traffic/track/tracker.cpp)
target_link_libraries(kdt_traffic
  PUBLIC kdt::tracks
  PRIVATE kdt::kinetic kdt::media kdt::opencv Eigen3::Eigen Freetype::Freetype fmt::fmt
          nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_include_directories(kdt_traffic SYSTEM PRIVATE ${CURL_INCLUDE_DIRS} ${PROTOZERO_INCLUDE_DIR})
# Lets the compiler vectorise the loops over pixels that compare and clamp.
target_compile_options(kdt_traffic PRIVATE -fno-trapping-math -fno-math-errno)

kdt_add_library(motion
  src/motion/analysis.cpp
  src/motion/block_matching.cpp
  src/motion/features.cpp
  src/motion/motion_field.cpp)
target_link_libraries(kdt_motion PUBLIC kdt::core)
