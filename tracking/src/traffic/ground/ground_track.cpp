#include "traffic/ground/ground_track.h"

#include <numbers>

#include "conflicts/footprint.h"

namespace kdt::traffic {
namespace {

/// Frames within this time make one knot. It is just under a tenth, which is a common frame rate.
constexpr double knot_s = 0.095;
/// Of what has been handed on, this much is kept whole, and this many knots from before that.
constexpr double recent_s = 2.5;
constexpr std::size_t old_knots = 20;
/// Of Gauss-Newton, from a first guess and from the last solution.
constexpr int fresh_rounds = 15;
constexpr int further_rounds = 3;
/// The kind is chosen again whenever the track has grown by this share, or by this time.
constexpr double choosing_growth = 0.4;
constexpr double longest_choice_s = 3;
/// A kind and size that were found from this much of a track, and of a journey, are kept.
constexpr double settling_s = 10;
constexpr double settling_lengths = 3;

/// What it costs to be another kind than the detector says, or without one, than a car.
constexpr double overruling_cost = 25;
constexpr double rarity_cost = 4;
/// A size and boxes that cost less than this leave no reason to try other kinds.
constexpr double good_fit_cost = 10;

/// A size that costs this much is as likely that of something else.
constexpr double oddest_size_cost = 40;
/// The doubt about a new track falls by a factor of e with each such time for which it is seen.
constexpr double maturing_s = 0.4;

/// Slower than this is taken for the jitter of a standing vehicle's box.
constexpr double least_speed_mps = 0.2;
/// The heading of one who was never seen to move is a guess, since a box fits its mirror image too.
constexpr double unknown_heading_deg = 52;
/// An error is scaled by how badly the boxes fit within this time.
constexpr double misfit_reach_s = 0.5;
/// Nothing follows from a position that is less certain than this.
constexpr double worst_error_m = 3;

Sighting mixed(Sighting mean, const Sighting& next, double share) {
  for (std::size_t side = 0; side < mean.sides.size(); ++side) {
    mean.sides[side] = std::lerp(mean.sides[side], next.sides[side], share);
    mean.sharpness[side] = std::min(mean.sharpness[side], next.sharpness[side]);
    mean.border_sharpness[side] =
        std::min(mean.border_sharpness[side], next.border_sharpness[side]);
  }
  mean.whole = mean.whole && next.whole;
  return mean;
}

double kind_cost(const Solid& solid) { return solid.cost / solid.redundancy; }

}  // namespace

void GroundTrack::add(double time_s, const TrackedUser& user, const Sighting& sighting) {
  if (time_s <= last_s_) return;
  if (user.kind != named_kind_ && !solid_.size_is_settled) chosen_s_.reset();
  if (!solid_.size_is_settled) named_kind_ = user.kind;
  confidence_ = user.confidence;
  first_s_ = std::min(first_s_, time_s);
  last_s_ = time_s;
  std::vector<Knot>& knots = solid_.knots;
  if (time_s - knot_since_s_ >= knot_s) {
    if (sighting.seen && !knots.empty()) seen_s_ += std::min(time_s - knot_since_s_, 1.0);
    knots.push_back({time_s, sighting});
    knot_since_s_ = time_s;
    frames_in_knot_ = 1;
    return;
  }
  Knot& knot = knots.back();
  if (knot.sighting.seen && !sighting.seen) return;
  if (!knot.sighting.seen && sighting.seen) {
    seen_s_ += knot_s;
    knot.sighting = sighting;
    frames_in_knot_ = 0;
  }
  const double share = 1.0 / ++frames_in_knot_;
  const double later_s = (time_s - knot.time_s) * share;
  knot.time_s += later_s;
  knot.centre = knot.centre + knot.direction() * (knot.speed_mps * later_s);
  knot.sighting = mixed(knot.sighting, sighting, share);
}

void GroundTrack::start_again() {
  chosen_s_.reset();
  solid_.size_is_settled = false;
}

void GroundTrack::solve(const Camera& camera) {
  if (chosen_s_ && solved_knots_ == solid_.knots.size()) return;
  const double patience_s = std::min(choosing_growth * (last_s_ - first_s_), longest_choice_s);
  if (!chosen_s_ || last_s_ - *chosen_s_ >= patience_s) {
    choose_kind(camera);
    chosen_s_ = last_s_;
  } else {
    extrapolate();
    fit(camera, solid_, further_rounds);
  }
  solved_knots_ = solid_.knots.size();
}

void GroundTrack::choose_kind(const Camera& camera) {
  const auto fitted = [&](const Shape& usual) {
    Solid solid = solid_;
    solid.usual = &usual;
    if (!solid.size_is_settled) solid.shape = usual;
    const bool moves = guess_motion(camera, solid);
    fit(camera, solid, fresh_rounds);
    return std::pair(std::move(solid), moves);
  };
  const Shape* named = shape_of(named_kind_);
  const Shape& announced = named ? *named : shapes_by_size().front();
  const Shape& expected = solid_.size_is_settled ? *solid_.usual : announced;
  auto best = fitted(expected);
  const double penalty = named ? overruling_cost : rarity_cost;
  double least = kind_cost(best.first);
  for (const Shape& other : shapes_by_size()) {
    if (solid_.size_is_settled || least < penalty + good_fit_cost) break;
    if (&other == &expected) continue;
    auto trial = fitted(other);
    if (kind_cost(trial.first) + penalty >= least) continue;
    least = kind_cost(trial.first) + penalty;
    best = std::move(trial);
  }
  solid_ = std::move(best.first);
  moves_ = best.second || (moves_ && handed_on_);
}

void GroundTrack::extrapolate() {
  std::vector<Knot>& knots = solid_.knots;
  for (std::size_t k = solved_knots_; k < knots.size(); ++k) {
    const Knot& last = knots[k - 1];
    knots[k].centre =
        last.centre + last.direction() * (last.speed_mps * (knots[k].time_s - last.time_s));
    knots[k].heading_rad = last.heading_rad;
    knots[k].speed_mps = last.speed_mps;
  }
}

void GroundTrack::leave_behind(double time_s) {
  handed_on_ = true;
  std::vector<Knot>& knots = solid_.knots;
  solid_.size_is_settled =
      solid_.size_is_settled ||
      (last_s_ - time_s >= settling_s &&
       norm(knots.back().centre - knots.front().centre) > settling_lengths * solid_.shape.length);
  std::erase_if(bridges_s_, [&](const auto& bridge) { return bridge.second < time_s; });
  // The knot to go is the one that is most like its neighbours, in place and then in time.
  constexpr double metres_per_second = 0.2;
  const auto worth = [&](std::size_t k) {
    return norm(knots[k + 1].centre - knots[k - 1].centre) +
           metres_per_second * (knots[k + 1].time_s - knots[k - 1].time_s);
  };
  for (std::size_t old = knot_before(time_s - recent_s); old > old_knots; --old) {
    std::size_t least = 1;
    for (std::size_t k = 2; k < old; ++k) {
      if (worth(k) < worth(least)) least = k;
    }
    knots.erase(knots.begin() + static_cast<std::ptrdiff_t>(least));
    --solved_knots_;
  }
}

GroundTrack GroundTrack::joined(const GroundTrack& other) const {
  GroundTrack both = *this;
  std::vector<Knot>& knots = both.solid_.knots;
  const std::vector<Knot>& others = other.solid_.knots;
  const auto until =
      std::ranges::lower_bound(others, knots.front().time_s - knot_s / 2, {}, &Knot::time_s);
  const auto from = std::ranges::upper_bound(others, last_s_ + knot_s / 2, {}, &Knot::time_s);
  knots.insert(knots.begin(), others.begin(), until);
  knots.insert(knots.end(), from, others.end());
  both.bridges_s_.insert(both.bridges_s_.end(), other.bridges_s_.begin(), other.bridges_s_.end());
  if (other.first_s_ > last_s_) both.bridges_s_.emplace_back(last_s_, other.first_s_);
  both.first_s_ = std::min(first_s_, other.first_s_);
  if (from != others.end()) {
    both.last_s_ = other.last_s_;
    both.knot_since_s_ = other.knot_since_s_;
    both.frames_in_knot_ = other.frames_in_knot_;
  }
  if (!solid_.size_is_settled && other.seen_s_ > seen_s_) both.named_kind_ = other.named_kind_;
  both.seen_s_ += other.seen_s_;
  both.confidence_ = std::max(confidence_, other.confidence_);
  both.chosen_s_.reset();
  return both;
}

GroundTrack GroundTrack::split_after(std::size_t knot) {
  std::vector<Knot>& knots = solid_.knots;
  GroundTrack rest = *this;
  rest.solid_ = {};
  rest.solid_.knots.assign(knots.begin() + static_cast<std::ptrdiff_t>(knot) + 1, knots.end());
  knots.resize(knot + 1);
  last_s_ = knots.back().time_s;
  rest.first_s_ = rest.solid_.knots.front().time_s;
  rest.seen_s_ = std::min(seen_s_, rest.last_s_ - rest.first_s_);
  rest.handed_on_ = false;
  std::erase_if(bridges_s_, [&](const auto& bridge) { return bridge.second > last_s_; });
  std::erase_if(rest.bridges_s_, [&](const auto& bridge) { return bridge.first < rest.first_s_; });
  chosen_s_.reset();
  rest.chosen_s_.reset();
  return rest;
}

bool GroundTrack::bridges(double time_s) const {
  return std::ranges::any_of(bridges_s_, [&](const auto& bridge) {
    return time_s > bridge.first && time_s < bridge.second;
  });
}

std::size_t GroundTrack::knot_before(double time_s) const {
  const auto after = std::ranges::upper_bound(solid_.knots, time_s, {}, &Knot::time_s);
  return std::max<std::ptrdiff_t>(after - solid_.knots.begin(), 1) - 1;
}

/// Along the heading, with the sideways slide of one that has been hit.
Point GroundTrack::velocity_at(std::size_t k) const {
  const std::vector<Knot>& knots = solid_.knots;
  const Knot& before = knots[k - std::min<std::size_t>(k, 1)];
  const Knot& after = knots[std::min(k + 1, knots.size() - 1)];
  const Point forward = knots[k].direction();
  const double slide_mps = &before == &after ? 0
                                             : cross(forward, after.centre - before.centre) /
                                                   (after.time_s - before.time_s);
  return forward * knots[k].speed_mps + Point{-forward.y, forward.x} * slide_mps;
}

Pose GroundTrack::pose_at(double time_s) const {
  const std::size_t k = knot_before(time_s);
  const Knot& from = solid_.knots[k];
  const double since_s = time_s - from.time_s;
  Point velocity = velocity_at(k);
  Point centre = from.centre + velocity * since_s;
  double heading_rad = from.heading_rad;
  if (since_s > 0 && k + 1 < solid_.knots.size()) {
    // Hermite's cubic, which keeps to a bend across a gap.
    const Knot& to = solid_.knots[k + 1];
    const double span_s = to.time_s - from.time_s;
    const double u = since_s / span_s;
    const Point chord = (to.centre - from.centre) * (1 / span_s);
    const Point early = velocity - chord;
    const Point late = velocity_at(k + 1) - chord;
    centre = from.centre + (chord + early * ((1 - u) * (1 - u)) - late * (u * (1 - u))) * since_s;
    velocity = chord + early * ((1 - u) * (1 - 3 * u)) + late * (u * (3 * u - 2));
    heading_rad = std::lerp(from.heading_rad, to.heading_rad, u);
  }
  if (norm(velocity) < least_speed_mps) velocity = {};
  return {centre, velocity, std::remainder(heading_rad * 180 / std::numbers::pi, 360),
          solid_.shape.length, solid_.shape.width};
}

Box GroundTrack::outline_at(const Camera& camera, double time_s) const {
  const Pose pose = pose_at(time_s);
  return outline_of(camera, solid_.shape, pose.centre, direction_of(pose.heading_deg));
}

/// From 0 to 1: how much this is like a road user, by its size and how long it was seen.
double GroundTrack::plausibility() const {
  const double oddness = solid_.size_cost / oddest_size_cost;
  const double maturity = seen_s_ / maturing_s;
  return (1 - std::exp(-maturity)) / (1 + oddness * oddness);
}

void GroundTrack::describe(const Camera& camera, double time_s, TrackedUser& user) const {
  const std::vector<Knot>& knots = solid_.knots;
  const std::size_t k = knot_before(time_s);
  const Knot& from = knots[k];
  const Knot& to = knots[std::min(k + 1, knots.size() - 1)];
  user.ground = pose_at(time_s);
  user.height_m = solid_.shape.height;

  double misfit = 0;
  const std::size_t first = knot_before(time_s - misfit_reach_s);
  const std::size_t last = knot_before(time_s + misfit_reach_s);
  for (std::size_t i = first; i <= last; ++i) misfit += knots[i].misfit;
  misfit /= static_cast<double>(last - first + 1);
  const double scale = std::sqrt(1 + misfit);
  // Between knots that are far apart it may have braked or swerved.
  constexpr double unseen_mps2 = 1;
  const double blind_s = std::min(std::abs(time_s - from.time_s), std::abs(to.time_s - time_s));
  const double blind_m = unseen_mps2 * blind_s * blind_s / 2;
  const auto error = [&](double PoseError::* part) {
    return scale * std::max(from.error.*part, to.error.*part);
  };
  user.error = {
      error(&PoseError::along) + blind_m, error(&PoseError::across) + blind_m / 2,
      error(&PoseError::speed) + unseen_mps2 * blind_s,
      moves_ ? std::min(error(&PoseError::heading_deg), unknown_heading_deg) : unknown_heading_deg};
  user.confidence = std::max(user.confidence, confidence_) * plausibility();
  user.reliable = std::hypot(user.error.along, user.error.across) < worst_error_m &&
                  camera.is_in_front(user.ground.centre);
}

std::string_view GroundTrack::checked_kind() const {
  return shape_of(named_kind_) ? solid_.usual->kind : std::string_view(named_kind_);
}

}  // namespace kdt::traffic
