#pragma once

#include <memory>
#include <optional>
#include <span>

#include "traffic/track/box_filter.h"

namespace kdt::traffic {

/// A histogram of colours for each third of a box's height.
struct Appearance {
  static constexpr int bands = 3;
  static constexpr int shades = 8;
  static constexpr int tints = 3;
  static constexpr std::size_t bins = std::size_t{bands} * shades * tints * tints;
  std::array<float, bins> shares{};

  /// From 0 to 1, which means the same. Without pictures it is high enough to rule nothing out.
  double likeness(const Appearance& other) const;
  void blend(const Appearance& other, float weight);
  bool operator==(const Appearance&) const = default;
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
  /// How much of the box is foreground that lies outside the `taken` boxes, from 0 to 1.
  double filled_share(const Box& box, std::span<const Box> taken = {}) const;
  /// The shift, within `reach_px` of the expected one, that best matches a box of the previous
  /// picture. It finds steps that are too long for flow.
  Point search(const Box& box, Point expected_shift, double reach_px) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt::traffic
