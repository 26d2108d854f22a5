#pragma once

#include <deque>
#include <optional>

#include "hybrid_encoder/plan.h"
#include "hybrid_encoder/settings.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// Sorts frames into key frames, repeats and groups, and works out what each picture is worth.
/// Each call takes the present price of a bit, from error_per_bit_at().
class Lookahead {
 public:
  Lookahead(const HybridSettings& settings, WorkerPool& pool) : settings_(settings), pool_(&pool) {}

  /// Returns the frame, to be shown at once, if it repeats a picture that was already handed out.
  std::optional<Frame> push(AnalysedFrame item, double error_per_bit);
  /// No more frames will come.
  void close(double error_per_bit);

  /// Whether enough has been seen to code the first group.
  bool is_ready() const;
  /// Brings the importance of the groups before the next key frame up to date.
  void weigh(double error_per_bit);
  const std::deque<PictureGroup>& groups() const { return groups_; }
  void pop();

  const SourceWindow& window() const { return window_; }
  /// How much video is waiting, once the end is known.
  std::optional<double> seconds_left() const;

 private:
  bool is_repeat(const AnalysedFrame& item, double error_per_bit) const;
  bool is_scene_cut(const AnalysedFrame& item);
  void form_group(double error_per_bit);
  void plan_between(PictureGroup& group, const SourcePointer& before, const SourcePointer& after,
                    int tier) const;
  void plan_in_order(PictureGroup& group);
  int frames_beyond_groups() const;
  void remember(const SourcePicture& source);
  std::vector<const Picture*> pictures_for_background() const;

  HybridSettings settings_;
  WorkerPool* pool_;
  SourceWindow window_;
  std::shared_ptr<SourcePicture> newest_;
  /// Not yet in a group.
  std::vector<SourcePointer> pending_;
  std::deque<PictureGroup> groups_;
  /// The last two pictures of the highest tier, the later first.
  std::array<SourcePointer, 2> anchors_;
  /// Without look-ahead: for how many pictures each cell has been quiet.
  Grid<float> calm_;
  /// Without look-ahead: a sample of the last few seconds.
  std::deque<std::shared_ptr<const Picture>> past_;
  double last_novelty_ = 0;
  bool closed_ = false;
};

}  // namespace kdt
