#include "traffic/track/box_tracker.h"

#include "site/polygon.h"
#include "traffic/track/blob_matching.h"
#include "traffic/track/prediction.h"

namespace kdt::traffic {
namespace {

/// How long a lost track waits to be found again.
constexpr double patience_s = 2.8;
/// A track that nothing has shown for this long, and for two frames, is lost.
constexpr double fading_s = 0.15;
/// A detection speaks for its track for this long, or until the detector's next run is overdue.
constexpr double fresh_s = 0.4;
/// So many strong detections prove a track, if they come from this share of the runs.
constexpr int proving_detections = 3;
constexpr double proving_share = 0.5;
/// An outline that overlaps the prediction by this much bears it out.
constexpr double expected_overlap = 0.5;
/// With this much, frame after frame, it is one body that moves.
constexpr double steady_overlap = 0.85;
/// Each moving track in each run changes the detector's recall by up to this.
constexpr double recall_rate = 0.01;
/// A track is nested when this share of it or of a likelier one lies in the other, and they move
/// alike. After this long, and for most of its life, it is a double, unless detected so strongly.
constexpr double nested_share = 0.7;
constexpr double double_after_s = 0.4;
constexpr double distinct_strength = 1.7;
/// Regions that have never been apart need share only this much.
constexpr double halves_share = 0.35;
/// Velocities are alike within this share of the speed and of a size each second.
constexpr double alike_speed_share = 0.3;
/// A box that is so much larger and has not moved so far may be around a bridge, and holds nobody.
constexpr double scenery_size_factor = 3;
constexpr double scenery_travel_sizes = 0.1;
/// When frames are too far apart, any track may have jumped from one road user to another.
constexpr double long_step_confidence = 0.4;
/// The trace that a vehicle leaves where it stood shrinks to less than this share of its size,
/// and seems to go no further than this.
constexpr double trace_share = 0.5;
constexpr double trace_travel_sizes = 2;

bool is_doubtful(const Track& track) {
  return track.detections < proving_detections && !track.continues && !track.has_travelled(0.8);
}

bool was_trace(const Track& track, const Box& picture) {
  return track.detections == 0 && !is_cut(track.last_box, picture) && !track.continues &&
         size_of(track.last_box) < trace_share * track.largest_px &&
         norm(track.last_box.centre() - track.first_box.centre()) <
             trace_travel_sizes * track.largest_px &&
         track.seen_s - track.born_s < patience_s;
}

/// Whether a track lies in or around another and moves with it, as a part, a rider or a poster
/// does.
bool is_nested(const Track& track, const Track& other) {
  if (!other.active || other.ended || !other.confirmed()) return false;
  const Box box = track.box();
  const bool halves = track.detections == 0 && std::ranges::count(track.siblings, other.serial) > 0;
  if (std::max(share_inside(box, other.box()), share_inside(other.box(), box)) <
      (halves ? halves_share : nested_share))
    return false;
  if (size_of(other.box()) > scenery_size_factor * size_of(box) &&
      other.evidence.farthest_sizes < scenery_travel_sizes)
    return false;
  const Point velocity = other.filter.velocity();
  return norm(track.filter.velocity() - velocity) <
         alike_speed_share * (norm(velocity) + size_of(box));
}

/// How far both of two opposite sides have gone the same way. A region that grows or fades moves
/// only one of them, or both apart.
Point rigid_step(const Box& from, const Box& to) {
  const auto common = [](double a, double b) {
    return std::clamp(a, std::min(b, 0.0), std::max(b, 0.0));
  };
  return {common(to.left - from.left, to.right - from.right),
          common(to.top - from.top, to.bottom - from.bottom)};
}

bool are_adjacent(const Box& a, const Box& b) {
  return area(intersection(grown(a, 0.15 * (size_of(a) + size_of(b))), b)) > 0;
}

}  // namespace

BoxTracker::BoxTracker(const Scene& scene, bool start_from_motion)
    : picture_(picture_box(scene)),
      masks_(scene.masks),
      start_from_motion_(start_from_motion),
      scores_(picture_) {}

std::vector<Candidate> BoxTracker::candidates_in(const TrafficFrame& item) {
  if (run_s_) run_interval_s_ = std::min(time_s_ - *run_s_, 2 * run_interval_s_);
  run_s_ = time_s_;
  std::vector<Candidate> candidates;
  for (Detection detection : item.detections.value_or(std::vector<Detection>())) {
    detection.box = shaken(intersection(detection.box, picture_), item.shake * -1, picture_);
    const auto hides = [&](const auto& mask) { return is_inside(detection.box.centre(), mask); };
    if (area(detection.box) < 4 || std::ranges::any_of(masks_, hides)) continue;
    scores_.note(detection);
    candidates.push_back({std::move(detection)});
  }
  for (Candidate& candidate : candidates) {
    candidate.strength = scores_.strength(candidate);
    candidate.strong = scores_.is_strong(candidate);
    candidate.fresh_until_s = time_s_ + std::max(fresh_s, 1.5 * run_interval_s_);
  }
  return candidates;
}

Track& BoxTracker::start(const Box& box) {
  Track track(++last_serial_, box, time_s_);
  track.appearance = pictures_.appearance(box);
  for (const Track& other : tracks_) {
    if (other.active && are_adjacent(other.box(), box)) track.siblings.push_back(other.serial);
  }
  return tracks_.emplace_back(std::move(track));
}

bool BoxTracker::has_proved_itself(const Track& track) const {
  if (track.detections >= proving_detections &&
      track.detections >= proving_share * track.evidence.runs)
    return true;
  // Whatever the background goes on refusing, and has the size of a vehicle, is one that waits.
  if (start_from_motion_ && time_s_ - track.born_s > 6 && sizes_.relative_size(track.box()) > 0.7)
    return true;
  // Leaves, lamps and reflections change without going anywhere.
  return (start_from_motion_ || track.detections > 1) &&
         track.sightings >= (time_s_ - track.born_s > 0.5 ? 3 : 4) &&
         time_s_ - track.born_s >= 0.25 && track.has_travelled(0.4);
}

Track* BoxTracker::predecessor_of(const Track& track) {
  Track* best = nullptr;
  double best_cost = 1;
  for (Track& lost : tracks_) {
    const double gap_s = track.born_s - lost.seen_s;
    if (!lost.confirmed() || lost.ended || lost.seen_s == time_s_ || gap_s < -0.3) continue;
    const double size = (size_of(lost.last_box) + size_of(track.box())) / 2;
    const Point velocity = (lost.filter.velocity() + track.filter.velocity()) * 0.5;
    const Point expected = lost.last_box.centre() + velocity * (time_s_ - lost.seen_s);
    const double reach = size * (0.6 + 0.5 * std::max(gap_s, 0.0));
    const double turn =
        norm(lost.filter.velocity() - track.filter.velocity()) / (2 * norm(velocity) + 2 * size);
    const double cost = 0.6 * norm(track.box().centre() - expected) / reach + 0.5 * turn +
                        0.6 * std::abs(std::log(size_of(lost.last_box) / size_of(track.box()))) +
                        2 * (1 - lost.appearance.likeness(track.appearance));
    if (cost < best_cost) {
      best_cost = cost;
      best = &lost;
    }
  }
  return best;
}

void BoxTracker::learn_from(Track& track, double elapsed_s) {
  const Box box = track.box();
  std::vector<int> siblings;
  bool overlapped = false;
  for (const Track& other : tracks_) {
    if (&other == &track || !other.active || !are_adjacent(other.box(), box)) continue;
    overlapped = overlapped || share_inside(box, other.box()) > 0.1;
    if (std::ranges::count(track.siblings, other.serial) > 0) siblings.push_back(other.serial);
  }
  track.siblings = std::move(siblings);
  if (overlapped) return;
  const double weight = std::max(1.0 / track.sightings, std::min(elapsed_s, 1.0));
  track.appearance.blend(pictures_.appearance(box), static_cast<float>(weight));
  if (track.confirmed() && track.siblings.empty() && !is_cut(box, picture_) &&
      norm(box.centre() - track.measured_at) > 0.4 * size_of(box) + 0.005 * picture_.width()) {
    sizes_.add(box);
    track.measured_at = box.centre();
  }
}

void BoxTracker::weigh(Track& track, double elapsed_s) {
  const Box box = track.box();
  Evidence& evidence = track.evidence;
  evidence.seen_s += elapsed_s;
  if (track.fit > expected_overlap && (track.measured || track.is_detected(time_s_))) {
    evidence.travel_sizes =
        evidence.travel_sizes + track.filter.velocity() * (elapsed_s / size_of(box));
    evidence.farthest_sizes = std::max(evidence.farthest_sizes, norm(evidence.travel_sizes));
  }
  if (run_s_ == time_s_ && evidence.farthest_sizes > 1)
    detector_recall_ += recall_rate * ((track.misses == 0) - detector_recall_);
  const auto holds = [&](const Track& other) {
    return &other != &track && is_nested(track, other) &&
           other.evidence.confidence(detector_recall_) > evidence.confidence(detector_recall_);
  };
  if (std::ranges::none_of(tracks_, holds)) return;
  evidence.nested_s += elapsed_s;
  if (evidence.nested_s > std::max(double_after_s, evidence.seen_s / 2) &&
      evidence.strength < distinct_strength * evidence.runs)
    track.mistaken = track.ended = true;
}

Sighting BoxTracker::sighting_of(const Track& track) const {
  const bool detected = track.detected_s == time_s_;
  return {
      .serial = track.serial,
      .id = track.id,
      .box = track.box(),
      .measured = track.measured,
      .step = track.followed || (track.measured && track.fit > expected_overlap && track.gapless)
                  ? std::optional(track.step)
                  : std::nullopt,
      .seen = track.measured || (track.followed && track.is_detected(time_s_)),
      .kind = detected ? track.kind : "",
      .score = detected ? track.score : 0,
      .confidence = (long_steps_ > 1 ? long_step_confidence : 1) *
                    track.evidence.confidence(detector_recall_)};
}

void BoxTracker::review(Track& track, double elapsed_s) {
  // Between runs of a network, flow alone carries a track.
  if (track.followed && track.is_vouched_for(time_s_)) track.seen_s = time_s_;
  if (track.seen_s < time_s_) {
    const double lost_s = time_s_ - track.seen_s;
    const bool faded = track.active && lost_s >= std::max(fading_s, 1.5 * elapsed_s) &&
                       !track.is_vouched_for(time_s_);
    track.active = track.active && !faded;
    track.mistaken =
        track.mistaken || (faded && (is_doubtful(track) || was_trace(track, picture_)));
    const bool gone = is_cut(track.last_box, picture_) && share_inside(track.box(), picture_) < 0.5;
    const bool expired = !track.active && (!track.confirmed() || lost_s > patience_s);
    track.ended = track.ended || track.mistaken || gone || expired;
    return;
  }
  track.active = true;
  // The side of a lorry has nothing that flow could follow.
  if (!track.followed && track.measured && track.gapless && track.fit > steady_overlap)
    track.slid = track.slid + rigid_step(track.last_box, track.box());
  if (!track.stand.is_held()) track.stand.see(track.box(), elapsed_s);
  track.last_box = track.box();
  ++track.sightings;
  track.largest_px = std::max(track.largest_px, size_of(track.last_box));
  learn_from(track, elapsed_s);
  weigh(track, elapsed_s);
  const double age_s = time_s_ - track.born_s;
  if (track.confirmed() && age_s > 2.5 && age_s < 3 && is_doubtful(track) &&
      sizes_.relative_size(track.box()).value_or(1) < 0.5) {
    track.mistaken = track.ended = true;
  }
  if (track.confirmed() || track.ended || !has_proved_itself(track)) return;
  Track* predecessor = predecessor_of(track);
  track.continues = predecessor != nullptr;
  track.id = predecessor ? predecessor->id : ++last_id_;
  if (!predecessor) return;
  predecessor->ended = true;
  track.evidence.farthest_sizes =
      std::max(track.evidence.farthest_sizes, predecessor->evidence.farthest_sizes);
}

Findings BoxTracker::step(const TrafficFrame& item, std::span<const Blob> blobs) {
  const double elapsed_s = std::max(item.frame.time_s() - time_s_, 1e-3);
  time_s_ = item.frame.time_s();
  long_steps_ = elapsed_s > longest_step_s ? long_steps_ + 1 : 0;
  if (elapsed_s > patience_s) tracks_.clear();
  if (std::exchange(view_, item.view) != item.view) {
    tracks_.clear();
    sizes_ = {};
  }
  pictures_.advance(item.foreground);
  const Moment now{pictures_, sizes_, picture_, time_s_, elapsed_s};
  predict(tracks_, now);
  if (item.detections) {
    for (const Candidate& candidate : match_detections(candidates_in(item), tracks_, now))
      apply_detection(candidate, start(candidate.box), now);
  }
  std::vector<Blob> whole_blobs(blobs.begin(), blobs.end());
  for (Blob& blob : whole_blobs)
    blob.box = carried_to_border(blob.box, moved(picture_, item.shake * -1), picture_);
  for (const Box& box : match_blobs(whole_blobs, tracks_, now)) {
    if (start_from_motion_) start(box).measured = box;
  }
  for (Track& track : tracks_) review(track, elapsed_s);

  Findings findings;
  for (const Track& track : tracks_) {
    if (track.mistaken && track.confirmed() && !track.continues)
      findings.mistakes.push_back(track.id);
    if (!track.ended && track.seen_s == time_s_) {
      findings.sightings.push_back(sighting_of(track));
    }
  }
  std::erase_if(tracks_, [](const Track& track) { return track.ended; });
  return findings;
}

}  // namespace kdt::traffic
