#pragma once

#include <utility>

#include "kdt/study.h"

namespace kdt::study {

/// Counts, for each cell of the view, how often road users were measured well and poorly in it.
class CellTally {
 public:
  using Place = std::pair<int, int>;

  explicit CellTally(const Scene& scene);

  /// `last` is the road user's own. It counts when it enters a cell, so a parked one counts once.
  void add(std::optional<Place>& last, Point in_view, const PoseError& error_m, bool reliable);
  double cell_size() const { return cell_size_; }
  /// None if the tracks claimed to be exact.
  std::vector<StudyCell> cells() const;

 private:
  int width_;
  int height_;
  double cell_size_;
  bool has_errors_ = false;
  std::map<Place, StudyCell> cells_;
};

}  // namespace kdt::study
