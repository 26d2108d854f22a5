#include "hybrid_encoder/lookahead.h"

#include <cmath>
#include <limits>
#include <utility>

#include "hybrid_encoder/background.h"
#include "hybrid_encoder/importance.h"

namespace kdt {
namespace {

/// Bounds the audio that waits with a picture.
constexpr std::size_t most_frames_per_picture = 250;
/// Without reordering, every so many pictures is of the highest tier.
constexpr int anchor_interval = 4;
/// Pictures just before the end, or a key frame, serve few others. They are weighed as if the video
/// went on, or else they would be starved, and small lights would go out.
constexpr int least_frames_served = 100;
constexpr int least_frames_beyond = 12;
/// A background from fewer pictures that follow each other still has its traffic in it.
constexpr std::size_t least_background_pictures = 26;
/// Without look-ahead it comes from this many pictures of the past, which lie a few frames apart.
constexpr std::size_t past_pictures = 13;
constexpr int widest_past_spacing = 8;

bool barely_differs(const MotionField& field, double error_per_bit) {
  // What a cell's change may be worth in bits: anywhere, and on average.
  constexpr double most_bits = 12;
  constexpr double mean_bits = 0.4;
  double sum = 0;
  for (const CellMatch& cell : field.values()) {
    if (cell.unmoved_error > most_bits * error_per_bit) return false;
    sum += cell.unmoved_error;
  }
  return sum <= mean_bits * error_per_bit * static_cast<double>(field.values().size());
}

}  // namespace

bool Lookahead::is_repeat(const AnalysedFrame& item, double error_per_bit) const {
  if (!settings_.repeats || newest_->frames.size() >= most_frames_per_picture ||
      !barely_differs(item.backward, error_per_bit)) {
    return false;
  }
  // Against the picture that will be shown, so that slow changes do not slip through.
  for (int plane = 0; plane < 3; ++plane) {
    const auto unmoved =
        match_cells(item.frame.picture->planes[plane], newest_->picture->planes[plane],
                    {{}, std::numeric_limits<float>::infinity()});
    if (!barely_differs(unmoved, error_per_bit)) return false;
  }
  return true;
}

/// A cut is a picture that the last one suddenly fails to predict.
bool Lookahead::is_scene_cut(const AnalysedFrame& item) {
  // Keeps noise in a flat picture from counting as detail.
  constexpr double detail_floor = 64 * 12;
  double unpredicted = 0;
  double detail = 0;
  for (std::size_t i = 0; i < item.detail.values().size(); ++i) {
    const double own = std::sqrt(item.detail.values()[i] + detail_floor);
    unpredicted += std::min<double>(std::sqrt(item.backward.values()[i].error), own);
    detail += own;
  }
  const double novelty = unpredicted / detail;
  return novelty > std::max(0.75, std::exchange(last_novelty_, novelty) + 0.25);
}

std::optional<Frame> Lookahead::push(AnalysedFrame item, double error_per_bit) {
  const int frame_in_gop =
      newest_ ? newest_->frame_in_gop + static_cast<int>(newest_->frames.size()) : 0;
  bool key = !newest_ || frame_in_gop >= settings_.gop;
  if (!key && is_repeat(item, error_per_bit)) {
    item.frame.picture.reset();
    newest_->frames.push_back(item.frame);
    newest_->emphasis.insert(newest_->emphasis.end(), item.emphasis.begin(), item.emphasis.end());
    if (groups_.empty() && pending_.empty()) return item.frame;
    return std::nullopt;
  }
  const bool cut = newest_ && is_scene_cut(item);
  key = key || cut;
  const std::int64_t frame_number =
      newest_ ? newest_->frame_number + std::ssize(newest_->frames) : 0;
  if (key || std::ssize(pending_) == settings_.group_size) form_group(error_per_bit);

  auto picture = std::move(item.frame.picture);
  newest_ = std::make_shared<SourcePicture>(SourcePicture{std::move(picture),
                                                          {item.frame},
                                                          std::move(item.emphasis),
                                                          std::move(item.detail),
                                                          std::move(item.backward),
                                                          newest_ ? newest_->serial + 1 : 0,
                                                          key ? 0 : newest_->time + 1,
                                                          key ? 0 : frame_in_gop,
                                                          frame_number,
                                                          cut});
  if (settings_.live && settings_.shared_background) remember(*newest_);
  window_.push(newest_);
  pending_.push_back(newest_);
  if (key || settings_.live) form_group(error_per_bit);
  return std::nullopt;
}

void Lookahead::remember(const SourcePicture& source) {
  if (source.follows_cut) past_.clear();
  const int spacing = std::clamp<int>(settings_.gop / past_pictures, 2, widest_past_spacing);
  if (source.serial % spacing != 0) return;
  past_.push_back(source.picture);
  if (past_.size() > past_pictures) past_.pop_front();
}

/// None if there are too few.
std::vector<const Picture*> Lookahead::pictures_for_background() const {
  std::vector<const Picture*> pictures;
  pictures.reserve(past_.size());
  for (const auto& picture : past_) pictures.push_back(picture.get());
  const std::int64_t first = groups_.front().pictures.front().source->serial;
  const std::int64_t last = groups_.back().pictures.front().source->serial;
  for (std::int64_t serial = first; serial <= last && !settings_.live; ++serial) {
    const SourcePointer source = window_.find(serial);
    const bool ends_it = settings_.shared_background ? source->follows_cut : source->time == 0;
    if (serial > first && ends_it) break;
    pictures.push_back(source->picture.get());
  }
  if (pictures.size() < (settings_.live ? past_pictures : least_background_pictures))
    pictures.clear();
  return pictures;
}

void Lookahead::close(double error_per_bit) {
  form_group(error_per_bit);
  closed_ = true;
}

void Lookahead::form_group(double error_per_bit) {
  if (pending_.empty()) return;
  PictureGroup& group = groups_.emplace_back();
  if (pending_.front()->time == 0) {
    group.pictures.push_back({pending_.front()});
    anchors_.fill(pending_.front());
  } else if (settings_.reordering) {
    group.pictures.push_back({pending_.back(), 0, anchors_});
    plan_between(group, anchors_[0], pending_.back(), 1);
    anchors_ = {pending_.back(), anchors_[0]};
  } else {
    plan_in_order(group);
  }
  pending_.clear();

  pool_->for_each(static_cast<int>(group.pictures.size()), [&](int index) {
    PlannedPicture& picture = group.pictures[index];
    if (!picture.references[0]) return;
    const auto still_error = static_cast<float>(error_per_bit * (picture.tier + 1));
    picture.matches[0] = window_.match(*picture.source, *picture.references[0], still_error);
    // A second reference in the past seldom shows what the first does not.
    if (picture.references[1]->serial > picture.source->serial) {
      picture.matches[1] = window_.match(*picture.source, *picture.references[1], still_error);
    }
  });
}

/// Halves the interval again and again, depth first.
void Lookahead::plan_between(PictureGroup& group, const SourcePointer& before,
                             const SourcePointer& after, int tier) const {
  if (after->serial - before->serial < 2) return;
  const SourcePointer middle = window_.find((before->serial + after->serial) / 2);
  group.pictures.push_back({middle, tier, {before, after}});
  plan_between(group, before, middle, tier + 1);
  plan_between(group, middle, after, tier + 1);
}

void Lookahead::plan_in_order(PictureGroup& group) {
  for (const SourcePointer& source : pending_) {
    const SourcePointer previous = window_.find(source->serial - 1);
    // Sequence keeps one picture of the lower tier, so after an anchor that is the next nearest.
    const SourcePointer second = previous != anchors_[0]
                                     ? anchors_[0]
                                     : window_.find(source->serial - std::min(source->time, 2));
    const int tier = source->time % anchor_interval != 0;
    group.pictures.push_back({source, tier, {previous, second}});
    if (tier == 0) anchors_ = {source, anchors_[0]};
  }
}

bool Lookahead::is_ready() const {
  if (groups_.empty() || closed_ || settings_.live) return !groups_.empty();
  if (settings_.shared_background && groups_.front().is_key()) {
    const auto serial_of = [](const PictureGroup& group) {
      return group.pictures.front().source->serial;
    };
    return serial_of(groups_.back()) - serial_of(groups_.front()) >=
           std::int64_t{settings_.groups_ahead + 1} * settings_.group_size;
  }
  // Otherwise nothing beyond the next key frame matters.
  return std::ssize(groups_) > settings_.groups_ahead + groups_.front().is_key() ||
         std::any_of(groups_.begin() + 1, groups_.end(),
                     [](const PictureGroup& group) { return group.is_key(); });
}

/// How many more frames the last group's pictures are likely to serve.
int Lookahead::frames_beyond_groups() const {
  return closed_ ? 0 : settings_.gop - anchors_[0]->frame_in_gop - 1;
}

void Lookahead::weigh(double error_per_bit) {
  PictureGroup& first = groups_.front();
  if (settings_.background && first.is_key() && !first.background) {
    const std::vector<const Picture*> pictures = pictures_for_background();
    if (!pictures.empty())
      first.background =
          estimate_background(pictures, *first.pictures.front().source, error_per_bit);
  }
  if (settings_.live) {
    weigh_without_lookahead(first.pictures.front(), calm_, settings_, error_per_bit);
    if (first.background) first.background_importance = first.pictures.front().importance;
    return;
  }
  const auto end = std::find_if(groups_.begin() + 1, groups_.end(),
                                [](const PictureGroup& group) { return group.is_key(); });
  std::vector<PictureGroup*> run;
  for (auto group = groups_.begin(); group != end; ++group) run.push_back(&*group);
  const int frames_seen = run.back()->pictures.front().source->frame_in_gop + 1;
  const int frames_beyond = std::max({end == groups_.end() ? frames_beyond_groups() : 0,
                                      std::min(settings_.gop, least_frames_served) - frames_seen,
                                      std::min(settings_.gop - 1, least_frames_beyond)});
  weigh_groups(run, frames_beyond, settings_, error_per_bit);
}

void Lookahead::pop() {
  std::int64_t last_serial = 0;
  for (const PlannedPicture& picture : groups_.front().pictures)
    last_serial = std::max(last_serial, picture.source->serial);
  groups_.pop_front();
  window_.drop_before(last_serial - settings_.filter_radius);
}

std::optional<double> Lookahead::seconds_left() const {
  if (!closed_) return std::nullopt;
  std::int64_t total_us = 0;
  for (const PictureGroup& group : groups_) {
    for (const PlannedPicture& picture : group.pictures) {
      for (const Frame& frame : picture.source->frames) total_us += frame.duration_us;
    }
  }
  return static_cast<double>(total_us) / 1e6;
}

}  // namespace kdt
