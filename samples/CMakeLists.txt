kdt_add_library(sample
  src/junction/bodies.cpp
  src/junction/ground.cpp
  src/junction/light.cpp
  src/junction/model.cpp
  src/junction/renderer.cpp
  src/junction/sample.cpp
  src/junction/scenery.cpp
  src/junction/script.cpp)
target_link_libraries(kdt_sample PUBLIC kdt::core kdt::kinetic)
target_compile_options(kdt_sample PRIVATE -fno-math-errno)

add_executable(moving_points moving_points.cpp)
kdt_configure_target(moving_points)
target_link_libraries(moving_points PRIVATE kdt::kinetic)
