#pragma once

/// Each topic's part of kdt._native. That module is private: the package around it checks
/// arguments, and holds the names and docstrings that users see.

#include <nanobind/nanobind.h>

namespace kdt::python {

namespace nb = nanobind;

/// For a function that touches no Python object.
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void bind_control(nb::module_& module);
void bind_frame(nb::module_& module);
void bind_video(nb::module_& module);
void bind_writer(nb::module_& module);
void bind_conflicts(nb::module_& module);
void bind_analysis(nb::module_& module);
void bind_quality(nb::module_& module);
void bind_kinetic(nb::module_& module);
void bind_ground(nb::module_& module);
void bind_zones(nb::module_& module);

}  // namespace kdt::python
