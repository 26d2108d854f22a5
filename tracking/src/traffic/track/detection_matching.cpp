#include "traffic/track/detection_matching.h"

#include "traffic/track/assignment.h"

namespace kdt::traffic {
namespace {

/// Of a side, in box sizes, for a score of 1.
constexpr double detection_error_sizes = 0.04;
/// A box around two road users is this many times worse.
constexpr double shared_error_factor = 3;
/// A box that is larger or smaller than its track by more than this factor is of something else.
constexpr double most_growth = 1.75;
/// A weak detection within a track, and under this share of its size, is a window or a wheel.
constexpr double part_size_share = 0.6;
/// A box with this share of itself in another may be hidden by it.
constexpr double covered_share = 0.4;
/// The least overlap with a track's predicted box. Weak detections are often parts or pairs.
constexpr double strong_overlap = 0.25;
constexpr double weak_overlap = 0.45;
/// Less alike than this, a detection is not a lost track.
constexpr double least_likeness = 0.8;
/// What likeness above that is worth against overlap.
constexpr double likeness_weight = 10;
/// A track that flow did not carry may be this far off, and further for each second unseen.
constexpr double doubt_sizes = 0.15;
constexpr double doubt_sizes_per_s = 0.2;
/// After this long unseen, the prediction is worth nothing beside a detection.
constexpr double stale_s = 0.5;
/// A box with this share of itself in another is hidden by it, or a part of it.
constexpr double nested_share = 0.7;
/// Such a box starts a track only with this strength.
constexpr double nested_strength = 1.6;
/// A weak detection starts a track if this share of it is foreground that nobody accounts for.
constexpr double moving_share = 0.45;

bool is_person(const std::string& kind) { return kind == "pedestrian"; }

/// A rider is taken for a pedestrian now and then, but a car is not.
bool are_different_things(const std::string& a, const std::string& b) {
  const auto is_vehicle = [](const std::string& kind) {
    return kind == "car" || kind == "truck" || kind == "bus" || kind == "tram";
  };
  return (is_person(a) && is_vehicle(b)) || (is_vehicle(a) && is_person(b));
}

class DetectionMatcher {
 public:
  DetectionMatcher(std::vector<Candidate> candidates, std::span<Track> tracks, const Moment& now)
      : candidates_(std::move(candidates)), tracks_(tracks), now_(now), used_(candidates_.size()) {
    std::ranges::sort(candidates_, {}, [](const Candidate& candidate) {
      return std::pair(-candidate.score, sides_of(candidate.box));
    });
    for (const Candidate& candidate : candidates_)
      looks_.push_back(now.pictures.appearance(candidate.box));
    for (const Track& track : tracks_) predicted_.push_back(track.box());
  }

  std::vector<Candidate> match() {
    match_round(true);
    match_round(false);
    std::vector<Box> found;
    for (const Track& track : tracks_) {
      if (track.detected_s == now_.time_s) found.push_back(track.box());
    }
    for (Track& track : tracks_) {
      if (track.detected_s != now_.time_s) count_miss(track, found);
    }
    return newcomers(std::move(found));
  }

 private:
  double gain(std::size_t row, std::size_t column, bool strong_only) const {
    const Track& track = tracks_[row];
    const Candidate& candidate = candidates_[column];
    if (used_[column] || track.detected_s == now_.time_s) return 0;
    if (!candidate.strong && (strong_only || !track.active)) return 0;
    const double margin = track.followed
                              ? 0
                              : (doubt_sizes + doubt_sizes_per_s * (now_.time_s - track.seen_s)) *
                                    size_of(predicted_[row]);
    const double fit = overlap(grown(predicted_[row], margin), grown(candidate.box, margin));
    const bool doubtful = !candidate.strong || are_different_things(track.kind, candidate.kind);
    if (fit < (doubtful ? weak_overlap : strong_overlap)) return 0;
    const double growth = size_of(candidate.box) / size_of(predicted_[row]);
    if (track.detections > 2 && !is_cut(predicted_[row], now_.picture) &&
        std::abs(std::log(growth)) > std::log(most_growth))
      return 0;
    const double likeness = track.appearance.likeness(looks_[column]);
    if (!track.active && likeness < least_likeness) return 0;
    return (fit + likeness_weight * std::max(likeness - least_likeness, 0.0)) *
           (track.confirmed() ? 1 : 0.7);
  }

  using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;

  /// Whether a detection also covers a neighbour that got none. One box around two is in the right
  /// place for neither.
  bool is_shared(std::size_t row, std::size_t column, const Pairs& pairs) const {
    for (std::size_t other = 0; other < tracks_.size(); ++other) {
      const Track& track = tracks_[other];
      if (other != row && track.confirmed() && now_.time_s - track.seen_s < 3 * stale_s &&
          share_inside(predicted_[other], candidates_[column].box) > covered_share &&
          track.detected_s != now_.time_s &&
          std::ranges::count(pairs, other, &Pairs::value_type::first) == 0)
        return true;
    }
    return false;
  }

  void match_round(bool strong_only) {
    const auto gains = [&](std::size_t row, std::size_t column) {
      return gain(row, column, strong_only);
    };
    const Pairs pairs = best_assignment(tracks_.size(), candidates_.size(), gains);
    for (const auto& [row, column] : pairs) {
      apply_detection(candidates_[column], tracks_[row], now_, is_shared(row, column, pairs));
      used_[column] = true;
    }
  }

  static void count_miss(Track& track, const std::vector<Box>& found) {
    ++track.misses;
    const auto hides = [&](const Box& box) {
      return share_inside(track.box(), box) > covered_share;
    };
    if (track.active && (track.detections < 3 || std::ranges::none_of(found, hides)))
      ++track.evidence.runs;
  }

  std::vector<Candidate> newcomers(std::vector<Box> found) const {
    // Something that moves in front of a standing box is not a part of it.
    std::vector<Box> moving = found;
    std::erase_if(
        moving, [&](const Box& box) { return now_.pictures.filled_share(box) < moving_share / 2; });
    std::vector<Candidate> fresh;
    for (std::size_t index = 0; index < candidates_.size(); ++index) {
      if (used_[index]) continue;
      const Candidate& candidate = candidates_[index];
      const auto repeats = [&](const Box& box) {
        return overlap(box, candidate.box) > 0.55 ||
               (candidate.strength < nested_strength &&
                std::max(share_inside(candidate.box, box), share_inside(box, candidate.box)) >
                    nested_share);
      };
      const auto holds = [&](const Track& track) {
        return track.active && share_inside(candidate.box, track.box()) > nested_share &&
               size_of(candidate.box) < part_size_share * size_of(track.box());
      };
      const bool moves = now_.pictures.filled_share(candidate.box, moving) > moving_share;
      if (std::ranges::any_of(moves ? moving : found, repeats)) continue;
      if (!candidate.strong && (!moves || std::ranges::any_of(tracks_, holds))) continue;
      found.push_back(candidate.box);
      moving.push_back(candidate.box);
      fresh.push_back(candidate);
    }
    return fresh;
  }

  std::vector<Candidate> candidates_;
  std::span<Track> tracks_;
  Moment now_;
  std::vector<bool> used_;
  std::vector<Appearance> looks_;
  std::vector<Box> predicted_;
};

}  // namespace

void apply_detection(const Candidate& candidate, Track& track, const Moment& now, bool shared) {
  const Box predicted = track.box();
  if (!track.is_detected(now.time_s) || now.time_s - track.seen_s > stale_s) {
    track.filter.reset(candidate.box);
  } else {
    track.filter.correct(
        candidate.box,
        (shared ? shared_error_factor : 1) * detection_error_sizes / std::max(candidate.score, 0.3),
        cut_sides(predicted, now.picture));
  }
  track.measure(candidate.box, predicted, now.time_s);
  if (shared) track.measured = track.box();
  track.detected_s = now.time_s;
  track.fresh_until_s = candidate.fresh_until_s;
  track.detections += candidate.strong;
  track.misses = 0;
  track.kind = candidate.kind;
  track.score = candidate.score;
  ++track.evidence.runs;
  ++track.evidence.hits;
  track.evidence.strength += candidate.strength;
}

std::vector<Candidate> match_detections(std::vector<Candidate> candidates, std::span<Track> tracks,
                                        const Moment& now) {
  return DetectionMatcher(std::move(candidates), tracks, now).match();
}

}  // namespace kdt::traffic
