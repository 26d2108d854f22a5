#pragma once

#include <vector>

#include "view/solid.h"
#include "view/surroundings.h"

namespace kdt::view {

/// Two road users, the lower number first, in sight of each other for a part of a window.
struct Spell {
  int first;
  int second;
  Span span;
};

/// Finds all spells of sight in a window of time, which is short enough for most bodies to be out
/// of any one line's way throughout.
class SightWindow {
 public:
  SightWindow(const SiteMap& map, double range_m);

  /// Each track must overlap the window. The result is valid until the next call.
  const std::vector<Spell>& spells(const std::vector<Legs>& tracks, Span window);

 private:
  void find_buried();
  std::vector<const Body*> bodies_from_left();
  void look_from(const Body& eye, std::span<const Body* const> near);
  void close_out_of_range(const Body& a, const Body& b);
  void close_behind(const Body& a, const Body& b, std::span<const Body* const> suspects);
  void close(Span span);
  void close_all(const std::vector<Span>& spans);
  void keep_spells(const Body& a, const Body& b);

  double range_m_;
  std::vector<Solid> solids_;
  std::vector<Body> walls_;
  Slices slices_;
  std::vector<Body> users_;
  Surroundings surroundings_;
  /// The times at which the pair in hand may still be in sight, in order.
  std::vector<Span> open_;
  std::vector<Verdicts> verdicts_;
  std::vector<Span> closed_;
  std::vector<Spell> spells_;
};

}  // namespace kdt::view
