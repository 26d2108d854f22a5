#pragma once

#include <memory>
#include <optional>
#include <span>

#include "traffic/track/box_filter.h"

namespace kdt::traffic {

/// A histogram of colours for the upper and for the lower half of a box.
struct Appearance {
  static constexpr std::size_t bins = 2 * 6 * 5;
  std::array<float, bins> shares{};

  /// From 0 to 1, which means the same.
  double likeness(const Appearance& other) const;
  void blend(const Appearance& other, float weight);
};

/// What the tracker asks of the latest two pictures. Boxes are in the video's steadied pixels.
class Pictures {
 public:
  Pictures();
  ~Pictures();

  /// `foreground` may be null, after which nothing is known of either picture.
  void advance(std::shared_ptr<const Foreground> foreground);

  /// How a box of the previous picture has moved, judged from the parts outside `in_front`.
  std::optional<Flow> flow(const Box& box, Point expected_shift,
                           std::span<const Box> in_front) const;
  Appearance appearance(const Box& box) const;
  /// How much of the box is foreground, from 0 to 1.
  double filled_share(const Box& box) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt::traffic
