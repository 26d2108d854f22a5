#include "corridor/crowd.h"

#include "site/polygon.h"
#include "view/leg.h"

namespace kdt::corridor {
namespace {

/// A few lanes wide.
constexpr double square_m = 16;
/// A route is looked at in such steps, so all of it is nearer than this to a place that was.
constexpr double step_m = 1;

Point square_at(Point place) {
  return {std::floor(place.x / square_m), std::floor(place.y / square_m)};
}

}  // namespace

std::set<Point> Crowd::squares_of(const Timetable& walker) {
  const std::vector<Point>& corners = walker.corners();
  std::set<Point> squares;
  for (std::size_t i = 1; i < corners.size(); ++i) {
    const int steps = static_cast<int>(length_of(corners[i] - corners[i - 1]) / step_m) + 1;
    for (int step = 0; step <= steps; ++step)
      squares.insert(square_at(mix(corners[i - 1], corners[i], 1.0 * step / steps)));
  }
  return squares;
}

void Crowd::add(Timetable& walker) {
  for (const Point square : squares_of(walker)) squares_[square].push_back(&walker);
}

void Crowd::remove(Timetable& walker) {
  for (const Point square : squares_of(walker)) {
    std::erase(squares_[square], &walker);
    if (squares_[square].empty()) squares_.erase(square);
  }
}

void Crowd::avoid(const view::Leg& leg) {
  const Point reach = view::extent_of(leg) + Point{1, 1} * (radius_m_ + step_m);
  const Bounds swept = bounds_of(std::array{leg.start, leg.at(leg.end_s)});
  const Point low = square_at(swept.low - reach);
  const Point high = square_at(swept.high + reach);
  nearby_.clear();
  for (auto entry = squares_.lower_bound(low); entry != squares_.end() && entry->first <= high;) {
    const auto [column, row] = entry->first;
    if (row < low.y || row > high.y) {
      entry = squares_.lower_bound({row < low.y ? column : column + 1, low.y});
      continue;
    }
    for (Timetable* walker : (entry++)->second)
      if (std::ranges::find(nearby_, walker) == nearby_.end()) nearby_.push_back(walker);
  }
  for (Timetable* walker : nearby_) walker->avoid(leg);
}

}  // namespace kdt::corridor
