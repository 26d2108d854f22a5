# The Python package: the files in kdt/, around the module kdt._native.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
if(NOT EXISTS "${nanobind_DIR}")
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_DIR
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(kdt_python NB_SUPPRESS_WARNINGS PROTECT_STACK
  src/analysis.cpp
  src/conflicts.cpp
  src/control.cpp
  src/frame.cpp
  src/ground.cpp
  src/kinetic.cpp
  src/module.cpp
  src/quality.cpp
  src/video.cpp
  src/writer.cpp
  src/zones.cpp)
kdt_configure_target(kdt_python)
target_compile_definitions(kdt_python PRIVATE KDT_VERSION="${PROJECT_VERSION}")
target_link_libraries(kdt_python PRIVATE fmt::fmt kdt::archive kdt::encoder kdt::kinetic
                                         kdt::planning kdt::traffic kdt_support)
if(KDT_FFMPEG_ON_DEMAND)
  target_link_libraries(kdt_python PRIVATE kdt_ffmpeg_on_demand)
endif()
# Other modules in the process may have their own copies of the same libraries.
target_link_options(kdt_python PRIVATE LINKER:--exclude-libs,ALL)

# With PYTHONPATH=build/python, the package is used without installing it.
set(package ${PROJECT_BINARY_DIR}/python/kdt)
set_target_properties(kdt_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kdt kdt/*.py kdt/*.pyi kdt/py.typed)
foreach(name IN LISTS names)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/kdt/${name} ${package}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  set_target_properties(kdt_python kdt PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS kdt_python DESTINATION kdt)
  install(TARGETS kdt DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()
