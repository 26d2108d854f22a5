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
