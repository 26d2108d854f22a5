kdt_add_test(codec RUNS_KDT
  SOURCES
    commands_test.cpp
    conformance_test.cpp
    damage_test.cpp
    efficiency_test.cpp
    format_test.cpp
    hybrid_test.cpp
    kernels_test.cpp
    mesh_test.cpp
    picture_writer_test.cpp
    shared_background_test.cpp
    support/round_trip.cpp
    trellis_test.cpp
  LIBRARIES Boost::headers hwy::hwy kdt::archive kdt::encoder kdt::sample kdt_test_clips
            nlohmann_json::nlohmann_json PkgConfig::KdtFFmpeg)
target_compile_definitions(test_codec PRIVATE
                           KDT_CONFORMANCE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/conformance")

kdt_add_test(tracked_archive SOURCES tracked_archive_test.cpp LIBRARIES kdt::archive)
