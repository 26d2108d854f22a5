kdt_add_test(reports RUNS_KDT
  SOURCES
    compare_test.cpp
    drawing_test.cpp
    ground_commands_test.cpp
    report_test.cpp
    study_page_test.cpp
    study_review_test.cpp
    study_test.cpp
    zone_study_test.cpp
  LIBRARIES kdt_cli kdt_test_browser kdt_test_clips)

kdt_add_test(service RUNS_KDT
  SOURCES
    ../support/rtsp_camera.cpp
    ../support/web_camera.cpp
    ../support/web_server.cpp
    address_test.cpp
    alert_test.cpp
    camera_test.cpp
    certificate_test.cpp
    command_line_test.cpp
    odd_input_test.cpp
  LIBRARIES kdt_cli kdt_test_clips)

kdt_add_test(recordings RUNS_KDT SOURCES export_test.cpp recording_test.cpp
             LIBRARIES kdt_test_clips)
target_compile_definitions(test_recordings PRIVATE
                           KDT_SLURM_SCRIPT="${PROJECT_SOURCE_DIR}/tools/slurm/kdt.sbatch")

kdt_add_test(models RUNS_KDT
  SOURCES
    ../support/web_server.cpp
    model_test.cpp
  LIBRARIES kdt::traffic nlohmann_json::nlohmann_json)

kdt_add_test(player RUNS_KDT
  SOURCES
    ../support/player_page.cpp
    ../support/web_server.cpp
    player_test.cpp
  LIBRARIES kdt::archive kdt_player_parts kdt_test_browser kdt_test_clips ZLIB::ZLIB)
target_compile_definitions(test_player PRIVATE KDT_TESTS_FOLDER="${PROJECT_SOURCE_DIR}/tests")

kdt_add_test(geometry_commands RUNS_KDT
  SOURCES
    conflicts_test.cpp
    graph_test.cpp)

kdt_add_test(scene_commands RUNS_KDT
  SOURCES
    ../support/web_server.cpp
    anonymise_test.cpp
    calibrate_page_test.cpp
    calibrate_test.cpp
    layers_test.cpp
  LIBRARIES kdt_test_browser kdt_test_clips kdt::sample kdt::traffic)

kdt_add_test(traffic_commands RUNS_KDT
  SOURCES
    overlay_test.cpp
    released_test.cpp
  LIBRARIES kdt::archive kdt::media kdt::sample kdt::traffic)
target_compile_definitions(test_traffic_commands PRIVATE
                           KDT_RELEASED_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/released")
