#include "study/clip_marks.h"

#include <algorithm>
#include <cmath>

#include "kdt_support/pictures.h"
#include "traffic/draw/canvas.h"

namespace kdt::study {
namespace {

using traffic::Ink;

constexpr Ink first_ink{30, 155, 240};
constexpr Ink second_ink{255, 140, 0};
constexpr double outline_px = 2;
constexpr double dash_px = 6;
/// A replay's steps are about this far apart, so its ends may be held for as long.
constexpr double replay_slack_s = 0.25;
/// Enough to tell a van from a car.
constexpr int portrait_side_px = 192;
/// The side of a portrait as a multiple of the box's longer side, and at the least.
constexpr double portrait_surround = 1.6;
constexpr double least_portrait_px = 48;

Point scaled(Point point, const StudyView& view, const Picture& picture) {
  return {point.x * picture.width() / view.width, point.y * picture.height() / view.height};
}

/// An even start and size within the limit.
std::pair<int, int> span_about(double centre, double size, int limit) {
  const int even_size = static_cast<int>(std::min<double>(size, limit)) & ~1;
  const double start = std::clamp<double>(centre - even_size / 2.0, 0, limit - even_size);
  return {static_cast<int>(start) & ~1, even_size};
}

}  // namespace

Frame with_users_marked(Frame frame, double time_s, const std::vector<ReplayStep>& replay,
                        const StudyView& view) {
  const double offset_s = frame.time_s() - time_s;
  if (view.width == 0 || replay.empty() || offset_s < replay.front().offset_s - replay_slack_s ||
      offset_s > replay.back().offset_s + replay_slack_s)
    return frame;
  const auto after = std::min(std::ranges::lower_bound(replay, offset_s, {}, &ReplayStep::offset_s),
                              replay.end() - 1);
  const auto before = after == replay.begin() ? after : after - 1;
  const double span_s = after->offset_s - before->offset_s;
  const double share = span_s > 0 ? std::min(1.0, (offset_s - before->offset_s) / span_s) : 0;

  // Other clips share the frame's own picture.
  const auto picture = std::make_shared<Picture>(*frame.picture);
  const auto corners_of = [&](std::array<Point, 4> ReplayStep::* user) {
    std::array<Point, 4> corners;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Point corner = ((*before).*user)[i] * (1 - share) + ((*after).*user)[i] * share;
      corners[i] = scaled(corner, view, *picture);
    }
    return corners;
  };
  // A footprint that is far outside the picture may be of any size.
  const auto is_near = [&](Point corner) {
    return std::hypot(corner.x, corner.y) < 4.0 * (picture->width() + picture->height());
  };
  traffic::Canvas canvas(*picture, frame.colour);
  if (const auto first = corners_of(&ReplayStep::first); std::ranges::all_of(first, is_near))
    canvas.outline(first, outline_px, first_ink);
  // An incident has one road user.
  if (const auto second = corners_of(&ReplayStep::second);
      after->first != after->second && std::ranges::all_of(second, is_near)) {
    for (std::size_t i = 0; i < second.size(); ++i)
      canvas.dashed_line(second[i], second[(i + 1) % 4], outline_px, dash_px, second_ink);
  }
  frame.picture = picture;
  return frame;
}

Picture portrait(const Frame& frame, Rational pixel_aspect, const Box& box, const StudyView& view) {
  const Picture& whole = *frame.picture;
  const auto inside = [&](double x, double y) {
    return scaled({std::clamp<double>(x, 0, view.width), std::clamp<double>(y, 0, view.height)},
                  view, whole);
  };
  const Point low = inside(box.left, box.top);
  const Point high = inside(box.right, box.bottom);
  const double side =
      std::max(least_portrait_px, portrait_surround * std::max(high.x - low.x, high.y - low.y));
  const auto [left, width] = span_about((low.x + high.x) / 2, side, whole.width());
  const auto [top, height] = span_about((low.y + high.y) / 2, side, whole.height());
  Picture picture = shrink(crop(whole, {left, top, width, height}), pixel_aspect, portrait_side_px);

  std::array corners{low, Point{high.x, low.y}, high, Point{low.x, high.y}};
  for (Point& corner : corners) {
    corner = {(corner.x - left) * picture.width() / width,
              (corner.y - top) * picture.height() / height};
  }
  traffic::Canvas(picture, frame.colour).outline(corners, outline_px / 2, first_ink);
  return picture;
}

}  // namespace kdt::study
