#include "traffic/ground/sighting.h"

namespace kdt::traffic {
namespace {

/// The standard deviation of a side in clear view: this many pixels, and a share of the box.
constexpr double side_error_px = 1;
constexpr double side_error_share = 0.025;
/// A side that is wholly behind somebody nearer is this many times as uncertain,
constexpr double hidden_doubt = 8;
/// and one that the tracker only supposed.
constexpr double unseen_doubt = 8;
/// A side this near the border may be there only because the picture ends.
constexpr double border_deviations = 1.5;
/// Where the border cuts a road user, the two sides beside the cut belong to a part of it.
constexpr double beside_cut_doubt = 2.5;

/// How much of a side has a nearer user's box just beyond it, from 0 to 1.
double hidden_share(const Box& box, std::size_t side, double margin_px,
                    std::span<const TrackedUser> users) {
  Sides strip = sides_of(box);
  const double place = strip[side];
  strip[side % 2] = place - margin_px;
  strip[side % 2 + 2] = place + margin_px;
  double share = 0;
  for (const TrackedUser& other : users) {
    if (other.box.bottom > box.bottom) share += share_inside(box_of(strip), other.box);
  }
  return std::min(share, 1.0);
}

}  // namespace

Sighting sighting_of(const TrackedUser& user, std::span<const TrackedUser> users,
                     const Box& picture) {
  Sighting sighting{.sides = sides_of(user.box), .seen = user.seen};
  const auto cut = cut_sides(user.box, picture);
  for (std::size_t side = 0; side < cut.size(); ++side) {
    const double extent_px = side % 2 == 0 ? user.box.width() : user.box.height();
    double error_px = side_error_px + side_error_share * std::max(extent_px, 0.0);
    const double hidden = hidden_share(user.box, side, error_px, users);
    const double to_border_px = std::abs(sighting.sides[side] - sides_of(picture)[side]);
    const bool is_border = cut[side] || to_border_px < border_deviations * error_px;
    error_px *= 1 + (hidden_doubt - 1) * hidden * hidden;
    if (cut[(side + 1) % 4] || cut[(side + 3) % 4]) error_px *= beside_cut_doubt;
    if (!user.seen) error_px *= unseen_doubt;
    sighting.sharpness[side] = is_border ? 0 : 1 / error_px;
    sighting.border_sharpness[side] = is_border ? 1 / error_px : 0;
    sighting.whole = sighting.whole && !is_border && hidden < 0.5;
  }
  return sighting;
}

}  // namespace kdt::traffic
