# Everything but main(), so that tests can link it.
add_library(kdt_cli STATIC
  src/cli/context.cpp
  src/cli/help.cpp
  src/cli/open_video.cpp
  src/cli/options.cpp
  src/cli/parse.cpp
  src/cli/signals.cpp
  src/cli/terminal.cpp
  src/commands/report.cpp
  src/commands/table.cpp
  src/report/measurement.cpp
  src/report/measurement_text.cpp
)
kdt_configure_target(kdt_cli)
target_include_directories(kdt_cli PUBLIC src)
target_link_libraries(kdt_cli PUBLIC
  Boost::program_options
  fmt::fmt
  kdt::media
  nlohmann_json::nlohmann_json
)

add_executable(kdt src/main.cpp)
kdt_configure_target(kdt)
target_compile_definitions(kdt PRIVATE KDT_VERSION="${PROJECT_VERSION}")
target_link_libraries(kdt PRIVATE kdt_cli)
