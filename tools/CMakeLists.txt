# Everything but main(), so that tests can link it.
add_library(kdt_cli STATIC
  src/batch/fingerprint.cpp
  src/batch/job_folder.cpp
  src/batch/joining.cpp
  src/batch/manifest.cpp
  src/batch/passed_options.cpp
  src/cli/anonymise.cpp
  src/cli/auto_calibration.cpp
  src/cli/context.cpp
  src/cli/detection.cpp
  src/cli/encoder_options.cpp
  src/cli/ground_input.cpp
  src/cli/help.cpp
  src/cli/kdt_output.cpp
  src/cli/manual.cpp
  src/cli/options.cpp
  src/cli/parse.cpp
  src/cli/recording.cpp
  src/cli/shell_words.cpp
  src/cli/signals.cpp
  src/cli/still_output.cpp
  src/cli/terminal.cpp
  src/commands/batch.cpp
  src/commands/calibrate.cpp
  src/commands/compare.cpp
  src/commands/conflicts.cpp
  src/commands/corridor.cpp
  src/commands/cut.cpp
  src/commands/decode.cpp
  src/commands/encode.cpp
  src/commands/graph.cpp
  src/commands/info.cpp
  src/commands/model.cpp
  src/commands/overlay.cpp
  src/commands/player.cpp
  src/commands/regions.cpp
  src/commands/report.cpp
  src/commands/sample.cpp
  src/commands/study.cpp
  src/commands/swarm.cpp
  src/commands/table.cpp
  src/commands/view.cpp
  src/compare/comparison_text.cpp
  src/drawings/drawing.cpp
  src/drawings/plan_drawings.cpp
  src/drawings/site_drawing.cpp
  src/drawings/view_drawings.cpp
  src/overlay/alerts.cpp
  src/overlay/job.cpp
  src/overlay/layers.cpp
  src/overlay/tables.cpp
  src/report/measurement_text.cpp
  src/report/page.cpp
  src/report/quality_page.cpp
  src/study/export_command.cpp
  src/study/study_fields.cpp
  src/study/study_page.cpp
  src/study/study_report.cpp)
kdt_configure_target(kdt_cli)
# Its JSON code is slow to optimise under the sanitizers, and none of it is hot.
target_compile_options(kdt_cli PRIVATE $<$<CONFIG:Sanitized>:-O0>)
kdt_precompile_when_sanitized(kdt_cli <fmt/core.h> <nlohmann/json.hpp>)
target_include_directories(kdt_cli PRIVATE src)
target_compile_definitions(kdt_cli PUBLIC KDT_VERSION="${PROJECT_VERSION}")
target_link_libraries(kdt_cli PUBLIC
  Boost::program_options
  fmt::fmt
  kdt::archive
  kdt::encoder
  kdt::conflicts
  kdt::kinetic
  kdt::media
  kdt::planning
  kdt::sample
  kdt::traffic
  kdt_support
)

add_executable(kdt src/main.cpp)
kdt_configure_target(kdt)
target_include_directories(kdt PRIVATE src)
target_link_libraries(kdt PRIVATE kdt_cli)
if(KDT_FFMPEG_ON_DEMAND)
  target_link_libraries(kdt PRIVATE kdt_ffmpeg_on_demand)
endif()

if(KDT_INSTALL)
  add_custom_command(OUTPUT kdt.1.gz kdt.bash
    COMMAND kdt --man-page > kdt.1
    COMMAND gzip -9nf kdt.1
    COMMAND kdt --bash-completion > kdt.bash
    DEPENDS kdt)
  add_custom_target(kdt_manual ALL DEPENDS kdt.1.gz kdt.bash)
endif()

file(GLOB pages CONFIGURE_DEPENDS pages/*)
add_custom_command(OUTPUT embedded.cpp
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/pages -DOUTPUT=embedded.cpp
          -DFUNCTION=embedded_files -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${pages} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  VERBATIM)
target_sources(kdt_cli PRIVATE embedded.cpp)
target_include_directories(kdt_cli SYSTEM PRIVATE ${MUSTACHE_INCLUDE_DIR})

add_subdirectory(player)
target_link_libraries(kdt_cli PRIVATE kdt_player_parts)

# A peer, CGAL, and the libraries' insides come with the tests.
if(KDT_BUILD_TESTS)
  add_executable(benchmark_kinetic benchmarks/kinetic.cpp)
  kdt_configure_target(benchmark_kinetic)
  target_link_libraries(benchmark_kinetic PRIVATE fmt::fmt kdt::kinetic kdt_cgal_peer kdt_insides)

  add_executable(benchmark_ground EXCLUDE_FROM_ALL benchmarks/ground.cpp)
  kdt_configure_target(benchmark_ground)
  target_include_directories(benchmark_ground PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(benchmark_ground PRIVATE fmt::fmt kdt::planning kdt::traffic)

  add_executable(benchmark_network benchmarks/network.cpp)
  kdt_configure_target(benchmark_network)
  target_link_libraries(benchmark_network
                        PRIVATE fmt::fmt kdt::media kdt::opencv kdt::traffic kdt_insides)

  add_executable(benchmark_player EXCLUDE_FROM_ALL benchmarks/player.cpp
                 ${PROJECT_SOURCE_DIR}/tests/support/player_page.cpp)
  kdt_configure_target(benchmark_player)
  target_compile_options(benchmark_player PRIVATE -O0)
  target_link_libraries(benchmark_player PRIVATE kdt::archive kdt_test_browser)
endif()
