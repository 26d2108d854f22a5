#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// Whether two cameras of one scene are equal. Later stages start afresh when an item has another
/// camera object, so equal ones should be the same object.
bool is_same_camera(const Camera& a, const Camera& b);

}  // namespace kdt::traffic
