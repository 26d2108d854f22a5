#pragma once

/// What the look-ahead hands to the picture coder.

#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "hybrid/coded_picture.h"
#include "motion/analysis.h"

namespace kdt {

/// A distinct picture of the source.
struct SourcePicture {
  const Plane& luma() const { return picture->planes[0]; }

  std::shared_ptr<const Picture> picture;
  /// The frames that show it, without their pictures: its own, then any repeats.
  std::vector<Frame> frames;
  std::vector<Emphasis> emphasis;
  Grid<float> detail;
  /// To the distinct picture before. Empty for the first.
  MotionField backward;
  /// Counts the distinct pictures of the whole video, and those since the key frame.
  std::int64_t serial = 0;
  int time = 0;
  /// Counts frames since the key frame.
  int frame_in_gop = 0;
  std::int64_t frame_number = 0;
  bool follows_cut = false;
};

using SourcePointer = std::shared_ptr<const SourcePicture>;

/// Consecutive distinct pictures.
class SourceWindow {
 public:
  void push(SourcePointer picture) { pictures_.push_back(std::move(picture)); }
  void drop_before(std::int64_t serial);
  /// Null if it is not in the window.
  SourcePointer find(std::int64_t serial) const;

  /// Matches one picture's cells in another, starting from where the pictures between lead.
  MotionField match(const SourcePicture& from, const SourcePicture& to, float still_error) const;

 private:
  std::deque<SourcePointer> pictures_;
};

struct PlannedPicture {
  SourcePointer source;
  int tier = 0;
  /// As Sequence will choose them. A key frame has none.
  std::array<SourcePointer, 2> references;
  std::array<MotionField, 2> matches;
  /// How much each cell's error counts, with that of all that will be predicted from it.
  Grid<float> importance;
};

/// Pictures in coding order. A key frame is a group by itself.
struct PictureGroup {
  bool is_key() const { return pictures.front().source->time == 0; }

  std::vector<PlannedPicture> pictures;
  /// A hidden picture that a key frame is predicted from, if that pays.
  std::shared_ptr<const Image> background;
  Grid<float> background_importance;
};

}  // namespace kdt
