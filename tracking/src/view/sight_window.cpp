#include "view/sight_window.h"

#include <bit>

#include "view/occlusion.h"

namespace kdt::view {
namespace {

/// It has no branch, which would be guessed wrongly half the time.
double squared_gap(const Bounds& a, const Bounds& b) {
  const auto positive_part = [](double number) { return (number + std::abs(number)) / 2; };
  const Point gap{positive_part(std::max(a.low.x - b.high.x, b.low.x - a.high.x)),
                  positive_part(std::max(a.low.y - b.high.y, b.low.y - a.high.y))};
  return dot(gap, gap);
}

/// Gives the first bit of each run of ones, and the first after it.
void for_each_run(std::uint32_t bits, const auto& visit) {
  while (bits != 0) {
    const int first = std::countr_zero(bits);
    const int end = first + std::countr_one(bits >> first);
    visit(first, end);
    bits &= ~0U << end;
  }
}

double left_edge(const Body* body) { return body->bounds.low.x; }
double left_of_centre(const Body* body) { return body->centre_bounds.low.x; }

std::vector<Body*> from_left(std::vector<Body>& bodies, const auto& left_of) {
  std::vector<Body*> order(bodies.size());
  std::ranges::transform(bodies, order.begin(), [](Body& body) { return &body; });
  std::ranges::sort(order, {}, left_of);
  return order;
}

}  // namespace

SightWindow::SightWindow(const SiteMap& map, double range_m)
    : range_m_(range_m), solids_(solids_of(map)), surroundings_(range_m) {
  for (const Solid& solid : solids_) {
    for (const Leg& wall : solid.walls) walls_.emplace_back(wall);
  }
  std::ranges::sort(walls_, {}, [](const Body& wall) { return left_edge(&wall); });
}

/// Each pair is looked at from the one that starts further left, so a sweep to the right needs only
/// what reaches into the strip from there to the end of the range.
const std::vector<Spell>& SightWindow::spells(const std::vector<Legs>& tracks, Span window) {
  spells_.clear();
  if (tracks.size() < 2) return spells_;
  users_.clear();
  slices_ = Slices(tracks, window);
  for (const Legs legs : tracks) users_.emplace_back(legs, slices_);
  find_buried();

  const std::vector<const Body*> bodies = bodies_from_left();
  auto next = bodies.begin();
  std::vector<const Body*> strip;
  std::vector<const Body*> near;
  for (Body* user : from_left(users_, left_of_centre)) {
    Body& eye = *user;
    eye.is_target = false;
    const Bounds& place = eye.centre_bounds;
    for (; next != bodies.end() && left_edge(*next) <= place.high.x + range_m_; ++next)
      strip.push_back(*next);
    std::erase_if(strip, [&](const Body* body) { return body->bounds.high.x < place.low.x; });
    near.resize(strip.size());
    std::size_t count = 0;
    for (const Body* body : strip) {
      near[count] = body;
      count += body != &eye && squared_gap(body->bounds, place) <= range_m_ * range_m_;
    }
    look_from(eye, {near.data(), count});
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

std::vector<const Body*> SightWindow::bodies_from_left() {
  const std::vector<Body*> bodies = from_left(users_, left_edge);
  Bounds traffic;
  for (const Body& user : users_) {
    traffic.cover(user.centre_bounds.low, 0);
    traffic.cover(user.centre_bounds.high, 0);
  }
  std::vector<const Body*> walls;
  for (const Body& wall : walls_) {
    if (wall.bounds.meets(traffic)) walls.push_back(&wall);
  }
  std::vector<const Body*> all(bodies.size() + walls.size());
  std::ranges::merge(bodies, walls, all.begin(), {}, left_edge, left_edge);
  return all;
}

void SightWindow::look_from(const Body& eye, std::span<const Body* const> near) {
  for (const Prospect& prospect : surroundings_.prospects(eye, near)) {
    const Body& target = *prospect.target;
    const Span both = eye.presence.within(target.presence);
    if (both.empty()) continue;
    open_.assign(1, both);
    close_all(eye.buried);
    close_all(target.buried);
    close_behind(eye, target, surroundings_.suspects(prospect));
    if (prospect.may_leave_range) close_out_of_range(eye, target);
    keep_spells(eye, target);
  }
}

void SightWindow::close_out_of_range(const Body& a, const Body& b) {
  closed_.clear();
  for (const Span& open : open_) add_distant_spans(a.legs, b.legs, range_m_, open, closed_);
  close_all(closed_);
}

/// What is certain is closed first, which leaves few slices to be solved.
void SightWindow::close_behind(const Body& a, const Body& b,
                               std::span<const Body* const> suspects) {
  if (suspects.empty()) return;
  if (verdicts_.size() < suspects.size()) verdicts_.resize(suspects.size());
  judge_slices(a, b, suspects, verdicts_);
  const std::uint32_t all = (1U << slices_.size()) - 1;
  std::uint32_t blocked = 0;
  for (std::size_t i = 0; i < suspects.size(); ++i) blocked |= verdicts_[i].blocked;
  for_each_run(all & blocked, [&](int first, int end) { close(slices_.between(first, end)); });
  for (std::size_t i = 0; i < suspects.size(); ++i) {
    const Body& box = *suspects[i];
    for_each_run(all & ~blocked & verdicts_[i].doubtful, [&](int first, int end) {
      const Span span = slices_.between(first, end).within(box.presence);
      closed_.clear();
      for (const Span& open : open_) {
        add_blocked_spans(a.legs_from(first), b.legs_from(first), box.legs_from(first),
                          open.within(span), closed_);
      }
      close_all(closed_);
    });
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
void SightWindow::keep_spells(const Body& a, const Body& b) {
  const Span window = slices_.window();
  const auto [first, second] = std::minmax(a.legs.front().user, b.legs.front().user);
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
