#include "traffic/track/box_tracker.h"

#include "traffic/track/assignment.h"
#include "traffic/track/blob_matching.h"

namespace kdt::traffic {
namespace {

constexpr double strong_score = 0.4;
constexpr double detection_error = 0.05;
/// Less alike than this, a detection is not a lost track.
constexpr double least_likeness = 0.8;
/// How long a lost track waits to be found again.
constexpr double patience_s = 2.8;

bool is_inside(const std::vector<Point>& polygon, Point point) {
  bool inside = false;
  Point from = polygon.back();
  for (const Point to : polygon) {
    if ((from.y > point.y) != (to.y > point.y) &&
        point.x < from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y)) {
      inside = !inside;
    }
    from = to;
  }
  return inside;
}

bool is_doubtful(const Track& track) {
  return track.detections < 3 && !track.continues && !track.has_travelled(0.8);
}

bool are_adjacent(const Box& a, const Box& b) {
  return area(intersection(grown(a, 0.15 * (size_of(a) + size_of(b))), b)) > 0;
}

}  // namespace

BoxTracker::BoxTracker(const Scene& scene, bool start_from_motion)
    : picture_(picture_box(scene)), masks_(scene.masks), start_from_motion_(start_from_motion) {}

void BoxTracker::predict(double elapsed_s) {
  std::vector<Box> in_front;
  // The lower a box ends in the picture, the nearer it is.
  std::ranges::sort(
      tracks_, {}, [](const Track& track) { return std::pair(-track.box().bottom, track.serial); });
  for (Track& track : tracks_) {
    const Box box = track.box();
    const Point expected = track.filter.velocity() * elapsed_s;
    const auto flow = track.active ? pictures_.flow(box, expected, in_front) : std::nullopt;
    if (track.active && track.confirmed()) in_front.push_back(box);
    track.followed =
        flow && (track.sightings < 4 ||
                 norm(flow->shift - expected) < 0.06 * size_of(box) + 0.6 * norm(expected));
    if (flow && track.followed) {
      track.filter.follow(*flow, elapsed_s);
      track.carried = track.carried + flow->shift;
    } else {
      track.filter.coast(elapsed_s);
    }
    // More of a vehicle that is coming into view appears at the border.
    const std::array<bool, 4> cut = cut_sides(box, picture_);
    for (std::size_t side = 0; side < cut.size(); ++side) {
      const double beyond =
          (sides_of(track.box())[side] - sides_of(picture_)[side]) * (side < 2 ? -1 : 1);
      if (track.active && (beyond > 0 || (cut[side] && track.detections > 0))) {
        track.filter.reset_side(side, sides_of(picture_)[side]);
      }
    }
    track.kind.clear();
  }
}

std::vector<Detection> BoxTracker::usable_detections(const TrafficFrame& item) const {
  std::vector<Detection> usable;
  for (Detection detection : item.detections.value_or(std::vector<Detection>())) {
    detection.box = shaken(intersection(detection.box, picture_), item.shake * -1, picture_);
    const auto hides = [&](const auto& mask) { return is_inside(mask, detection.box.centre()); };
    if (area(detection.box) >= 4 && std::ranges::none_of(masks_, hides))
      usable.push_back(detection);
  }
  return usable;
}

void BoxTracker::apply(const Detection& detection, Track& track) {
  if (track.detections == 0 || time_s_ - track.seen_s > 0.5) {
    track.filter.reset(detection.box);
  } else {
    // One box around two neighbours is in the right place for neither.
    const bool shared = std::ranges::any_of(tracks_, [&](const Track& other) {
      return &other != &track && other.confirmed() && time_s_ - other.seen_s < 1.5 &&
             share_inside(other.box(), detection.box) > 0.4;
    });
    track.filter.correct(detection.box,
                         (shared ? 3 : 1) * detection_error / std::max(detection.score, 0.3));
  }
  track.seen_s = track.detected_s = time_s_;
  track.detections += detection.score >= strong_score;
  track.misses = 0;
  track.kind = detection.kind;
}

void BoxTracker::match_round(std::vector<Detection>& detections, double least_score,
                             double least_overlap) {
  std::vector<Appearance> looks;
  looks.reserve(detections.size());
  for (const Detection& detection : detections)
    looks.push_back(pictures_.appearance(detection.box));
  const auto gain = [&](std::size_t row, std::size_t column) -> double {
    const Track& track = tracks_[row];
    const Detection& detection = detections[column];
    if (track.detected_s == time_s_ || detection.score < least_score) return 0;
    if (!track.active && detection.score < strong_score) return 0;
    const double margin =
        track.followed ? 0 : (0.15 + 0.2 * (time_s_ - track.seen_s)) * size_of(track.box());
    const double fit = overlap(grown(track.box(), margin), grown(detection.box, margin));
    if (fit < least_overlap) return 0;
    const double likeness = track.appearance.likeness(looks[column]);
    if (!track.active && likeness < least_likeness) return 0;
    return (fit + 10 * std::max(likeness - least_likeness, 0.0)) * (track.confirmed() ? 1 : 0.7);
  };
  for (const auto& [row, column] : best_assignment(tracks_.size(), detections.size(), gain)) {
    apply(detections[column], tracks_[row]);
    detections[column].score = -1;
  }
  std::erase_if(detections, [](const Detection& detection) { return detection.score < 0; });
}

void BoxTracker::match_detections(std::vector<Detection> detections) {
  for (Track& track : tracks_) ++track.misses;
  match_round(detections, strong_score, 0.25);
  match_round(detections, 0, 0.45);
  for (const Detection& detection : detections) {
    const auto has_it = [&](const Track& track) {
      return track.detected_s == time_s_ && overlap(track.box(), detection.box) > 0.55;
    };
    if (detection.score >= strong_score && std::ranges::none_of(tracks_, has_it)) {
      apply(detection, start(detection.box));
    }
  }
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
  if (track.detections >= 3) return true;
  // Whatever the background goes on refusing, and has the size of a vehicle, is one that waits.
  if (start_from_motion_ && time_s_ - track.born_s > 6 && sizes_.relative_size(track.box()) > 0.7)
    return true;
  // Leaves, lamps and reflections change without going anywhere.
  return (start_from_motion_ || track.detections > 1) && track.sightings >= 4 &&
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

void BoxTracker::review(Track& track, double elapsed_s) {
  // Between runs of a network, flow alone carries a track.
  if (track.followed && track.is_detected(time_s_) && track.misses == 0) track.seen_s = time_s_;
  if (track.seen_s < time_s_) {
    const double lost_s = time_s_ - track.seen_s;
    const bool faded =
        track.active && lost_s >= 0.15 && (track.misses > 0 || !track.is_detected(time_s_));
    track.active = track.active && !faded;
    track.mistaken = track.mistaken || (faded && is_doubtful(track));
    const bool gone = is_cut(track.last_box, picture_) && share_inside(track.box(), picture_) < 0.5;
    const bool expired = !track.active && (!track.confirmed() || lost_s > patience_s);
    track.ended = track.ended || track.mistaken || gone || expired;
    return;
  }
  track.active = true;
  track.last_box = track.box();
  ++track.sightings;
  learn_from(track, elapsed_s);
  const double age_s = time_s_ - track.born_s;
  if (track.confirmed() && age_s > 2.5 && age_s < 3 && is_doubtful(track) &&
      sizes_.relative_size(track.box()).value_or(1) < 0.5) {
    track.mistaken = track.ended = true;
  }
  if (track.confirmed() || track.ended || !has_proved_itself(track)) return;
  Track* predecessor = predecessor_of(track);
  track.continues = predecessor != nullptr;
  track.id = predecessor ? predecessor->id : ++last_id_;
  if (predecessor) predecessor->ended = true;
}

Findings BoxTracker::step(const TrafficFrame& item, std::span<const Blob> blobs) {
  const double elapsed_s = std::max(item.frame.time_s() - time_s_, 1e-3);
  time_s_ = item.frame.time_s();
  if (elapsed_s > patience_s) tracks_.clear();
  pictures_.advance(item.foreground);
  predict(elapsed_s);
  if (item.detections) match_detections(usable_detections(item));
  std::vector<Blob> whole_blobs(blobs.begin(), blobs.end());
  for (Blob& blob : whole_blobs)
    blob.box = carried_to_border(blob.box, moved(picture_, item.shake * -1), picture_);
  for (const Box& box :
       match_blobs(whole_blobs, tracks_, {pictures_, sizes_, picture_, time_s_, elapsed_s})) {
    if (start_from_motion_) start(box);
  }
  for (Track& track : tracks_) review(track, elapsed_s);

  Findings findings;
  for (const Track& track : tracks_) {
    if (track.mistaken && track.confirmed() && !track.continues)
      findings.mistakes.push_back(track.id);
    if (!track.ended && track.seen_s == time_s_) {
      findings.sightings.push_back({track.serial, track.id, track.box(), track.kind});
    }
  }
  std::erase_if(tracks_, [](const Track& track) { return track.ended; });
  return findings;
}

}  // namespace kdt::traffic
