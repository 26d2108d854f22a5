#include "topics.h"

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro declares it.
NB_MODULE(_native, module) {
  using namespace kdt::python;
  module.attr("version") = KDT_VERSION;
  bind_control(module);
  bind_frame(module);
  bind_video(module);
  bind_writer(module);
  bind_conflicts(module);
  bind_analysis(module);
  bind_quality(module);
  bind_kinetic(module);
  bind_ground(module);
  bind_zones(module);
}
