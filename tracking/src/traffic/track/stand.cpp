#include "traffic/track/stand.h"

namespace kdt::traffic {
namespace {

/// It stands while it stays within this share of its size, and is sure to after this long.
constexpr double still_sizes = 0.08;
constexpr double settling_s = 0.7;
/// A lorry has passed by then, even a slow one.
constexpr double longest_hold_s = 4;

}  // namespace

void Stand::see(const Box& outline, double elapsed_s) {
  if (norm(outline.centre() - box_.centre()) > still_sizes * size_of(outline)) {
    *this = {};
    box_ = outline;
    return;
  }
  still_s_ += elapsed_s;
  held_s_ = 0;
  crept_ = {};
}

bool Stand::can_hold() const { return still_s_ >= settling_s && held_s_ < longest_hold_s; }

bool Stand::hold(Point shift, double elapsed_s) {
  held_s_ += elapsed_s;
  crept_ = crept_ + shift;
  is_held_ = norm(crept_) < still_sizes * size_of(box_);
  if (!is_held_) still_s_ = 0;
  return is_held_;
}

}  // namespace kdt::traffic
