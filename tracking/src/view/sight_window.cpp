#include "view/sight_window.h"

#include "view/occlusion.h"

namespace kdt::view {
namespace {

double squared_gap(const Bounds& a, const Bounds& b) {
  const Point gap{std::max({a.low.x - b.high.x, b.low.x - a.high.x, 0.0}),
                  std::max({a.low.y - b.high.y, b.low.y - a.high.y, 0.0})};
  return dot(gap, gap);
}

double left_edge(const Body* body) { return body->bounds.low.x; }
double left_of_centre(const Body& body) { return body.centre_bounds.low.x; }

}  // namespace

SightWindow::SightWindow(const SiteMap& map, double range_m)
    : range_m_(range_m), solids_(solids_of(map)) {
  for (const Solid& solid : solids_) {
    for (const Leg& wall : solid.walls) walls_.emplace_back(Legs(&wall, 1), Span{0, 1});
  }
  std::ranges::sort(walls_, {}, [](const Body& wall) { return left_edge(&wall); });
}

/// Each pair is looked at from the one that starts further left, so a sweep to the right needs only
/// what reaches into the strip from there to the end of the range.
const std::vector<Spell>& SightWindow::spells(const std::vector<Legs>& tracks, Span window) {
  spells_.clear();
  if (tracks.size() < 2) return spells_;
  users_.clear();
  for (const Legs legs : tracks) users_.emplace_back(legs, window);
  std::ranges::sort(users_, {}, left_of_centre);
  find_buried();

  const std::vector<const Body*> bodies = bodies_from_left(window);
  auto next = bodies.begin();
  std::vector<const Body*> strip;
  std::vector<const Body*> near;
  for (const Body& eye : users_) {
    const Bounds& place = eye.centre_bounds;
    for (; next != bodies.end() && left_edge(*next) <= place.high.x + range_m_; ++next)
      strip.push_back(*next);
    std::erase_if(strip, [&](const Body* body) { return body->bounds.high.x < place.low.x; });
    near.clear();
    for (const Body* body : strip) {
      if (squared_gap(body->bounds, place) <= range_m_ * range_m_ && body != &eye)
        near.push_back(body);
    }
    look_from(eye, near, window);
  }
  return spells_;
}

void SightWindow::find_buried() {
  if (solids_.empty()) return;
  std::vector<Bounds> boxes;
  boxes.reserve(users_.size() + solids_.size());
  for (const Body& user : users_) boxes.push_back(user.centre_bounds);
  for (const Solid& solid : solids_) boxes.push_back(solid.bounds);
  for (const auto& [first, second] : meeting_pairs(boxes)) {
    if (first >= users_.size() || second < users_.size()) continue;
    Body& user = users_[first];
    solids_[second - users_.size()].add_spans_inside(user.legs, user.presence, user.buried);
  }
}

std::vector<const Body*> SightWindow::bodies_from_left(Span window) {
  std::vector<const Body*> bodies;
  Bounds traffic;
  for (const Body& user : users_) {
    bodies.push_back(&user);
    traffic.cover(user.centre_bounds.low, 0);
    traffic.cover(user.centre_bounds.high, 0);
  }
  std::ranges::sort(bodies, {}, left_edge);
  std::vector<const Body*> walls;
  for (Body& wall : walls_) {
    wall.presence = window;
    if (wall.bounds.meets(traffic)) walls.push_back(&wall);
  }
  std::vector<const Body*> all(bodies.size() + walls.size());
  std::ranges::merge(bodies, walls, all.begin(), {}, left_edge, left_edge);
  return all;
}

void SightWindow::look_from(const Body& eye, const std::vector<const Body*>& near, Span window) {
  surroundings_.reset(eye, window, near);
  for (const Body* target : near) {
    if (target->is_wall() || target < &eye || !open_in_range(eye, *target)) continue;
    close_all(eye.buried);
    close_all(target->buried);
    close_behind(eye, *target, surroundings_.suspects(*target));
    keep_spells(eye, *target, window);
  }
}

/// Starts a pair with the times at which both are there and in range. False if there are none.
bool SightWindow::open_in_range(const Body& a, const Body& b) {
  const Span both = a.presence.within(b.presence);
  if (both.empty()) return false;
  open_.assign(1, both);
  const Point first = b.lowest.at(both.from) - a.lowest.at(both.from);
  const Point last = b.lowest.at(both.to) - a.lowest.at(both.to);
  const double error_m = a.centre_error_m + b.centre_error_m;
  const double inner_m = std::max(range_m_ - error_m, 0.0);
  if (std::max(dot(first, first), dot(last, last)) < inner_m * inner_m) return true;
  const double outer_m = range_m_ + error_m + touch_m;
  if (std::min({dot(first, first), dot(first, last), dot(last, last)}) > outer_m * outer_m)
    return false;
  closed_.clear();
  add_distant_spans(a.legs, b.legs, range_m_, both, closed_);
  close_all(closed_);
  return !open_.empty();
}

/// What is certain is closed first, which leaves few and short doubts to be settled leg by leg.
void SightWindow::close_behind(const Body& a, const Body& b,
                               std::span<const Body* const> suspects) {
  doubts_.clear();
  const bool is_line_exact = a.is_exact() && b.is_exact();
  for (const Body* body : suspects) {
    if (open_.empty()) return;
    const Span when = body->presence.within({open_.front().from, open_.back().to});
    if (body == &b || when.empty()) continue;
    const double error_m = std::max(a.centre_error_m, b.centre_error_m) + body->corner_error_m;
    const FewSpans maybe = blocked_spans(a.lowest, b.lowest, body->highest, when, -error_m);
    for (const Span& span : maybe) {
      if (is_line_exact && body->is_exact()) {
        close(span);
        continue;
      }
      doubts_.push_back({body, span});
      for (const Span& sure : blocked_spans(a.highest, b.highest, body->lowest, span, error_m))
        close(sure);
    }
  }
  for (const auto& [body, span] : doubts_) {
    closed_.clear();
    for (const Span& open : open_)
      add_blocked_spans(a.legs, b.legs, body->legs, open.within(span), closed_);
    close_all(closed_);
  }
}

void SightWindow::close(Span span) {
  if (span.empty()) return;
  for (auto open = open_.begin(); open != open_.end() && open->from < span.to;) {
    const Span before{open->from, std::min(open->to, span.from)};
    const Span after{span.to, open->to};
    if (before.empty() && after.empty()) {
      open = open_.erase(open);
      continue;
    }
    *open++ = before.empty() ? after : before;
    if (!before.empty() && !after.empty()) {
      open_.insert(open, after);
      return;
    }
  }
}

void SightWindow::close_all(const std::vector<Span>& spans) {
  for (const Span& span : spans) close(span);
}

/// Leaves out the spells and breaks that are only rounding, also those at the window's ends.
void SightWindow::keep_spells(const Body& a, const Body& b, Span window) {
  const auto [first, second] = std::minmax(a.lowest.user, b.lowest.user);
  const std::size_t earlier = spells_.size();
  for (Span span : open_) {
    if (span.length() < moment_s) continue;
    if (span.from - window.from < moment_s) span.from = window.from;
    if (window.to - span.to < moment_s) span.to = window.to;
    if (spells_.size() > earlier && span.from - spells_.back().span.to < moment_s) {
      spells_.back().span.to = span.to;
    } else {
      spells_.push_back({first, second, span});
    }
  }
}

}  // namespace kdt::view
