#pragma once

namespace kdt {

/// False for NaN.
inline bool is_within(double value, double least, double most) {
  return least <= value && value <= most;
}

}  // namespace kdt
