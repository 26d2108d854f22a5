#include "study/sight_history.h"

#include <ranges>

#include "conflicts/classes.h"
#include "kdt/view.h"
#include "study/conventions.h"
#include "tracks/event_fields.h"
#include "traffic/ground/obstacles.h"
#include "traffic/road_user.h"
#include "view/occlusion.h"

namespace kdt::study {
namespace {

using view::Leg;
using view::Span;

/// Many times what anybody needs to react.
constexpr double look_back_s = 30;
/// Closer samples are passed over. Hard braking then moves a road user by under 2 cm.
constexpr double shortest_leg_s = 0.095;
constexpr double forgetting_interval_s = 10;
/// A track that was always less likely than not to be real hides nobody.
constexpr double least_confidence = 0.5;

/// The last break in a pair's sight of each other.
struct LastBreak {
  /// Of two that end together, the longer counts.
  void consider(const std::vector<Span>& spans, const std::string& its_name,
                const std::string& its_class) {
    for (const Span& other : spans) {
      if (other.length() < view::moment_s) continue;
      if (std::pair(other.to, other.length()) <= std::pair(span.to, span.length())) continue;
      *this = {other, its_name, its_class};
    }
  }

  Span span;
  std::string name;
  std::string class_name;
};

/// A rider's bicycle, or a second track of one vehicle, holds its point for most of their time.
bool encloses(view::Legs box, view::Legs user, Span when) {
  std::vector<Span> spans;
  view::add_blocked_spans(user, user, box, when, spans);
  double inside_s = 0;
  for (const Span& span : spans) inside_s += span.length();
  return 2 * inside_s > when.length();
}

std::vector<Span> spans_behind(const view::Solid& solid, view::Legs a, view::Legs b, Span when) {
  std::vector<Span> spans;
  for (const Leg& wall : solid.walls) view::add_blocked_spans(a, b, {&wall, 1}, when, spans);
  solid.add_spans_inside(a, when, spans);
  solid.add_spans_inside(b, when, spans);
  return spans;
}

}  // namespace

SightHistory::SightHistory(const StudySubject& subject, bool in_pixels, double delay_s,
                           double gap_s)
    : obstacles_(subject.scene.obstacles), in_pixels_(in_pixels), delay_s_(delay_s), gap_s_(gap_s) {
  SiteMap map = in_pixels ? SiteMap{} : subject.map;
  if (!in_pixels) {
    for (MapShape& shape : obstacle_map(subject.scene).shapes)
      map.shapes.push_back(std::move(shape));
  }
  solids_ = std::make_shared<const Solids>(view::solids_of(map));
}

void SightHistory::add(const TrafficInstant& instant) {
  if (!in_pixels_) keep(instant);
}

void SightHistory::add(const TrafficFrame& item) {
  if (!in_pixels_ || !item.camera) return;
  if (item.camera != camera_ || item.view != view_) {
    camera_ = item.camera;
    view_ = item.view;
    // In any other view the obstacles could be anywhere.
    solids_ = std::make_shared<const Solids>(
        view::solids_of(view_ == 0 ? traffic::obstacle_map(obstacles_, *camera_) : SiteMap{}));
  }
  keep(traffic::instant_of(item, &TrackedUser::ground));
}

void SightHistory::keep(const TrafficInstant& instant) {
  const double time_s = instant.time_s;
  for (RoadUser user : instant.users) {
    give_typical_size(user, 1);
    if (!user.heading_deg && speed_of(user) > 0)
      user.heading_deg = heading_of(user.velocity.value_or(Point{}));
    const Leg next = view::leg_from(time_s, user);

    const auto [first, end] = tracks_.equal_range(user.id);
    Track* track = first == end ? nullptr : &std::prev(end)->second;
    if (track && time_s <= track->span().to) continue;
    if (!track || track->solids != solids_ || time_s - track->span().to > gap_s_)
      track = &tracks_.emplace(user.id, Track{solids_})->second;
    if (!user.class_name.empty()) track->class_name = user.class_name;
    track->confidence = std::max(track->confidence, user.confidence);
    std::vector<Leg>& legs = track->legs;
    if (legs.size() > 1 && legs.end()[-2].span().length() < shortest_leg_s) legs.pop_back();
    if (!legs.empty()) legs.back() = view::leading_to(legs.back(), next);
    legs.push_back(next);
  }
  forget_before(time_s - delay_s_ - look_back_s);
}

void SightHistory::forget_before(double time_s) {
  if (time_s < forgotten_s_ + forgetting_interval_s) return;
  forgotten_s_ = time_s;
  for (auto& [id, track] : tracks_)
    std::erase_if(track.legs, [&](const Leg& leg) { return leg.end_s < time_s; });
  std::erase_if(tracks_, [](const auto& entry) { return entry.second.legs.empty(); });
}

const SightHistory::Track* SightHistory::track_at(const std::string& id, double time_s) const {
  const auto [first, end] = tracks_.equal_range(id);
  for (const auto& [same_id, track] : std::ranges::subrange(first, end)) {
    if (track.span().from - view::moment_s <= time_s && time_s <= track.span().to + view::moment_s)
      return &track;
  }
  return nullptr;
}

void SightHistory::describe(StudyEvent& event) const {
  const double time_s = event.record.time_s;
  const Track* a = track_at(event.record.id1, time_s);
  const Track* b = track_at(event.record.id2, time_s);
  if (!a || !b || a->solids != b->solids) return;
  const Span when = a->span().within(b->span()).within({time_s - look_back_s, time_s});

  LastBreak last{{when.from, when.from}};
  Bounds ground;
  for (const Track* track : {a, b}) {
    for (const Leg& leg : track->legs) ground.cover(leg.start, view::touch_m);
  }
  for (const view::Solid& solid : *a->solids) {
    if (solid.bounds.meets(ground))
      last.consider(spans_behind(solid, a->legs, b->legs, when), solid.name, "obstacle");
  }
  for (const auto& [id, other] : tracks_) {
    if (&other == a || &other == b || other.solids != a->solids ||
        other.confidence < least_confidence)
      continue;
    const Span shared = when.within(other.span());
    std::vector<Span> spans;
    view::add_blocked_spans(a->legs, b->legs, other.legs, shared, spans);
    if (spans.empty() || encloses(other.legs, a->legs, shared) ||
        encloses(other.legs, b->legs, shared))
      continue;
    last.consider(spans, id, class_label(other.class_name));
  }
  event.in_sight_s = rounded(std::max(time_s - last.span.to, 0.0));
  event.hidden_by = last.name;
  event.hidden_by_class = last.class_name;
}

}  // namespace kdt::study
