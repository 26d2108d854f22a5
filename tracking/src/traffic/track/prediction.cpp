#include "traffic/track/prediction.h"

namespace kdt::traffic {
namespace {

/// A car at motorway speed, and one that brakes or turns hard. They bound the search for a step.
constexpr double top_speed_sizes_per_s = 8;
constexpr double top_acceleration_sizes_per_s2 = 3;
/// Further away, the best match is as likely to be the next vehicle.
constexpr double longest_search_sizes = 2.5;
/// Flow finds steps up to this long by itself.
constexpr double flow_reach_sizes = 0.3;
/// Flow that differs from the expected step by more than these two together has slipped onto
/// something else.
constexpr double slip_sizes = 0.06;
constexpr double slip_share_of_step = 0.6;
/// The velocity is trusted from this many sightings on.
constexpr int settled_sightings = 4;
/// With frames further apart, a vehicle may have come into view wholly since the last.
constexpr double entering_step_s = 0.25;
/// Another track passes one that stands if it is faster than this, in its own sizes.
constexpr double passing_sizes_per_s = 0.4;
/// Its box lags behind it, and lacks its shadow.
constexpr double passing_margin_sizes = 0.1;

std::optional<Flow> flow_of(const Track& track, const Moment& now, std::span<const Box> in_front) {
  if (!track.active) return std::nullopt;
  const Box box = track.box();
  const Point expected = track.filter.velocity() * now.elapsed_s;
  const double reach_sizes =
      track.carried == Point{}
          ? std::min(top_speed_sizes_per_s * now.elapsed_s, longest_search_sizes)
          : std::min(top_acceleration_sizes_per_s2 * now.elapsed_s * now.elapsed_s, 1.0);
  const bool searches = reach_sizes > flow_reach_sizes;
  const auto flow = now.pictures.flow(
      box, searches ? now.pictures.search(box, expected, reach_sizes * size_of(box)) : expected,
      in_front);
  if (!flow || track.sightings < settled_sightings) return flow;
  const double limit_px =
      (slip_sizes + reach_sizes) * size_of(box) + slip_share_of_step * norm(expected);
  return norm(flow->shift - expected) < limit_px ? flow : std::nullopt;
}

/// More of a vehicle that is coming into view appears at the border.
void keep_to_border(Track& track, const Box& before, const Moment& now) {
  const std::array<bool, 4> cut = cut_sides(before, now.picture);
  const Sides border = sides_of(now.picture);
  const bool may_be_entering = track.detections > 0 && now.elapsed_s < entering_step_s;
  for (std::size_t side = 0; side < cut.size(); ++side) {
    const double beyond = (sides_of(track.box())[side] - border[side]) * (side < 2 ? -1 : 1);
    if (beyond > 0 || (cut[side] && may_be_entering)) track.filter.reset_side(side, border[side]);
  }
}

/// What each track that moves will cover on its way into this frame.
std::vector<Box> passing_boxes(const std::vector<Track>& tracks, const Moment& now) {
  std::vector<Box> boxes;
  for (const Track& track : tracks) {
    const Box box = track.box();
    const Point velocity = track.filter.velocity();
    if (!track.active || !track.confirmed() || track.stand.can_hold() ||
        norm(velocity) < passing_sizes_per_s * size_of(box))
      continue;
    boxes.push_back(grown(enclosing(box, moved(box, velocity * now.elapsed_s)),
                          passing_margin_sizes * size_of(box)));
  }
  return boxes;
}

/// Keeps a standing track in its place while another passes it. A detector needs no such help.
bool hold(Track& track, const Moment& now, std::span<const Box> passing) {
  track.stand.let_go();
  const Box box = track.stand.box();
  const auto meets = [&](const Box& other) { return area(intersection(box, other)) > 0; };
  if (!track.active || !track.confirmed() || track.is_detected(now.time_s) ||
      !track.stand.can_hold() || std::ranges::none_of(passing, meets))
    return false;
  const std::optional<Flow> own = now.pictures.flow(box, {}, passing);
  if (!track.stand.hold(own.value_or(Flow{}).shift, now.elapsed_s)) return false;
  track.filter.stop_at(track.stand.box());
  return true;
}

}  // namespace

void predict(std::vector<Track>& tracks, const Moment& now) {
  // The lower a box ends in the picture, the nearer it is.
  std::ranges::sort(
      tracks, {}, [](const Track& track) { return std::pair(-track.box().bottom, track.serial); });
  const std::vector<Box> passing = passing_boxes(tracks, now);
  std::vector<Box> in_front;
  for (Track& track : tracks) {
    const Box before = track.box();
    const bool is_held = hold(track, now, passing);
    const std::optional<Flow> flow = is_held ? std::nullopt : flow_of(track, now, in_front);
    if (track.active && track.confirmed()) in_front.push_back(before);
    track.followed = flow.has_value();
    if (flow) {
      track.filter.follow(*flow, now.elapsed_s);
      track.carried = track.carried + flow->shift;
    } else if (!is_held) {
      track.filter.coast(now.elapsed_s);
    }
    for (std::size_t side = 0; side < track.step.size(); ++side)
      track.step[side] = sides_of(track.box())[side] - sides_of(before)[side];
    if (track.active) keep_to_border(track, before, now);
    track.measured.reset();
    track.gapless = now.time_s - track.seen_s < 1.5 * now.elapsed_s;
  }
}

}  // namespace kdt::traffic
