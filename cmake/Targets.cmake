# The language level and warnings of every target in the project.
function(kdt_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  # Fused multiply-add would make floating-point results depend on the processor.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wnon-virtual-dtor
                         -Wno-missing-field-initializers -ffp-contract=off
                         $<$<BOOL:${KDT_WERROR}>:-Werror>)
  # GCC 12 sees overlapping copies in ordinary uses of std::string.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
endfunction()

# kdt_precompile_when_sanitized(TARGET [MORE_HEADERS...]): reading these is a third of a sanitizer's
# build. Other builds show that no #include is missing.
function(kdt_precompile_when_sanitized target)
  if(CMAKE_BUILD_TYPE STREQUAL "Sanitized")
    target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <cmath> <deque> <filesystem>
                              <functional> <map> <memory> <optional> <ranges> <set> <span> <vector>
                              ${ARGN})
  endif()
endfunction()

# kdt_add_library(NAME SOURCE...) defines kdt_NAME, also known as kdt::NAME. Whoever links it sees
# only its folder's include/. It sees its folder's src/, and the internal/ of the folders below.
function(kdt_add_library name)
  add_library(kdt_${name} STATIC ${ARGN})
  add_library(kdt::${name} ALIAS kdt_${name})
  set_target_properties(kdt_${name} PROPERTIES EXPORT_NAME ${name})
  kdt_configure_target(kdt_${name})
  kdt_precompile_when_sanitized(kdt_${name})
  target_include_directories(kdt_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    PRIVATE src ${PROJECT_SOURCE_DIR}/pipeline/support)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  if(folder MATCHES "^(pipeline|tracking|codec)$")
    target_include_directories(kdt_${name} PRIVATE ${PROJECT_SOURCE_DIR}/pipeline/internal)
  endif()
  if(folder MATCHES "^(tracking|codec)$")
    target_include_directories(kdt_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tracking/internal)
  endif()
endfunction()

# Only tests, fuzzers, benchmarks and the player's module may link this.
add_library(kdt_insides INTERFACE)
target_include_directories(kdt_insides INTERFACE
  pipeline/support pipeline/internal pipeline/src tracking/internal tracking/src codec/src tools/src)
