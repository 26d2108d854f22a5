#pragma once

/// How road users, frames and cameras become whole numbers, and what a reader expects of the next.

#include <bit>
#include <cmath>

#include "traffic/ground/camera.h"
#include "traffic/stored_tracks/integers.h"

namespace kdt::traffic::stored {

// These bound the memory that a hostile file can claim, far above what a camera sees.
inline constexpr std::int64_t most_users_in_frame = 10'000;
inline constexpr std::int64_t most_frames_in_chunk = 10'000;
/// A row is one road user in one frame.
inline constexpr std::int64_t most_rows_in_chunk = 100'000;
inline constexpr std::int64_t longest_class_bytes = 255;
// These keep every sum within 64 bits.
inline constexpr std::int64_t largest_value = std::int64_t{1} << 40;
inline constexpr std::int64_t latest_us = std::int64_t{1} << 52;

inline constexpr double shake_steps_per_px = 16;

/// A row begins with what version 1 had: the box, then the footprint's centre, velocity, heading,
/// length and width.
inline constexpr std::size_t geometry_fields = 11;
/// The box and the centre.
inline constexpr std::size_t position_fields = 6;

/// The fields after those.
enum RowField : std::uint8_t {
  height_field = geometry_fields,
  along_error_field,
  across_error_field,
  speed_error_field,
  heading_error_field,
  confidence_field,
  class_field,
  seen_field,
  reliable_field,
  row_fields
};
using Row = std::array<std::int64_t, row_fields>;

enum FrameField : std::uint8_t {
  gap_field,
  duration_field,
  shake_x_field,
  shake_y_field,
  view_field,
  repeated_field,
  frame_fields
};
using FrameRow = std::array<std::int64_t, frame_fields>;

/// What is not a number, or is absurdly large, becomes 0.
inline std::int64_t whole_steps(double steps) {
  return std::abs(steps) < largest_value ? std::llround(steps) : 0;
}

/// Both leave the class to the caller.
Row row_of(const TrackedUser& user);
TrackedUser user_of(const Row& row);

/// Guesses each value of a row from the rows before: the first `moving_fields` go on as they went,
/// and the rest stay as they were.
template <class Values, std::size_t moving_fields>
class Predictor {
 public:
  std::int64_t expected(std::size_t field) const {
    return last_[field] + (field < moving_fields ? step_[field] : 0);
  }

  /// Reads the difference from the guess.
  template <class Input>
  std::int64_t read(Input& input, std::size_t field, std::int64_t largest) const {
    const std::int64_t guess = expected(field);
    return guess + get_integer(input, -largest - guess, largest - guess);
  }

  void update(const Values& values) {
    for (std::size_t field = 0; field != moving_fields && known_; ++field)
      step_[field] = values[field] - last_[field];
    last_ = values;
    known_ = true;
  }

 private:
  Values last_{};
  Values step_{};
  bool known_ = false;
};

using RowPredictor = Predictor<Row, position_fields>;
using FramePredictor = Predictor<FrameRow, 0>;

using CameraColumns = std::array<Camera::Vector, 4>;

template <class Input>
CameraColumns get_camera_columns(Input& input) {
  // Far above a focal length times a map coordinate, and too low for projecting to overflow.
  constexpr double largest_entry = 1e15;
  CameraColumns columns{};
  for (auto& column : columns) {
    for (double& value : column) {
      value = std::bit_cast<double>(get_integer(input));
      if (std::isnan(value) || std::abs(value) > largest_entry) throw Malformed();
    }
  }
  return columns;
}

std::shared_ptr<const Camera> camera_from(const CameraColumns& columns, const Scene& scene);

/// Sets the footprint that is reported, from the one on the ground.
void set_footprint(TrackedUser& user, const Scene& scene, const Camera& camera);

Error damage_error(const std::string& name);
Error version_error(const std::string& name, int version);

}  // namespace kdt::traffic::stored
