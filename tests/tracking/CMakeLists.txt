kdt_add_test(kinetic
  SOURCES
    kinetic/delaunay_test.cpp
    kinetic/discs_test.cpp
    kinetic/history_test.cpp
    kinetic/kinetic_graph_test.cpp
    kinetic/roots_test.cpp
    kinetic/sampled_hull_test.cpp
  LIBRARIES kdt::kinetic kdt_cgal_peer Boost::headers)

kdt_add_test(conflicts
  SOURCES
    conflicts/aircraft_test.cpp
    conflicts/foreign_tracks_test.cpp
    conflicts/sampling_test.cpp
    conflicts/study_test.cpp
    conflicts/track_files_test.cpp
  LIBRARIES kdt::conflicts nlohmann_json::nlohmann_json)

kdt_add_test(site
  SOURCES
    site/corridor_test.cpp
    site/regions_test.cpp
    site/site_map_test.cpp
    site/swarm_test.cpp
    site/view_test.cpp
  LIBRARIES hwy::hwy kdt::planning kdt::sample)

kdt_add_test(traffic
  SOURCES
    traffic/box_files_test.cpp
    traffic/calibration_test.cpp
    traffic/detector_test.cpp
    traffic/finder_test.cpp
    traffic/ground_estimate_test.cpp
    traffic/layers_test.cpp
    traffic/locator_test.cpp
    traffic/network_test.cpp
    traffic/sample_test.cpp
    traffic/scene_checks_test.cpp
    traffic/stages_test.cpp
    traffic/tracker_test.cpp
    traffic/view_test.cpp
  LIBRARIES kdt::opencv kdt::sample kdt::traffic Eigen3::Eigen)

add_test(NAME "traffic:networks are read the same without ONNX Runtime"
         COMMAND test_traffic "-#" "[#network_test]")
set_tests_properties("traffic:networks are read the same without ONNX Runtime" PROPERTIES
                     ENVIRONMENT KDT_ONNXRUNTIME=none)

kdt_add_test(stored_tracks SOURCES traffic/stored_tracks_test.cpp LIBRARIES kdt::tracks)

kdt_add_test(motion SOURCES motion/motion_test.cpp LIBRARIES kdt::motion)

kdt_add_test(study SOURCES study/recorder_test.cpp zones/zone_watch_test.cpp LIBRARIES kdt::tracks)
