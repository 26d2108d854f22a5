#include "kdt/privacy.h"
#include "traffic/boxes.h"

namespace kdt {
namespace {

using Corners = std::array<std::int16_t, 4>;

/// A day of thirty road users in view then takes about 50 MB.
constexpr double slot_s = 0.5;
/// Boxes that share this much are taken for one thing, a frame or two apart.
constexpr double same_thing_overlap = 0.5;

std::int64_t slot_of(double time_s) { return std::llround(std::floor(time_s / slot_s)); }

Box box_of(const Corners& corners) {
  return {1.0 * corners[0], 1.0 * corners[1], 1.0 * corners[2], 1.0 * corners[3]};
}

Corners corners_of(const Box& box) {
  return {static_cast<std::int16_t>(std::floor(box.left)),
          static_cast<std::int16_t>(std::floor(box.top)),
          static_cast<std::int16_t>(std::ceil(box.right)),
          static_cast<std::int16_t>(std::ceil(box.bottom))};
}

}  // namespace

void Sightings::push(TrafficFrame item) {
  using namespace traffic;
  const Box picture{0, 0, 1.0 * width_, 1.0 * height_};
  const auto add = [&](const Box& whole) {
    const Box box = intersection(whole, picture);
    if (area(box) == 0) return;
    std::vector<Corners>& slot = slots_[slot_of(item.frame.time_s())];
    for (Corners& known : slot) {
      if (overlap(kdt::box_of(known), box) < same_thing_overlap) continue;
      known = corners_of(enclosing(kdt::box_of(known), box));
      return;
    }
    slot.push_back(corners_of(box));
  };
  for (const TrackedUser& user : item.users) add(shaken(user.box, item.shake, picture));
  if (!item.detections) return;
  for (const Detection& found : *item.detections) add(found.box);
}

std::vector<Box> Sightings::around(double time_s, int width, int height) const {
  const auto slot = slots_.find(slot_of(time_s));
  if (slot == slots_.end()) return {};
  const Point factor{1.0 * width / width_, 1.0 * height / height_};
  std::vector<Box> boxes;
  boxes.reserve(slot->second.size());
  for (const auto& [left, top, right, bottom] : slot->second)
    boxes.push_back({left * factor.x, top * factor.y, right * factor.x, bottom * factor.y});
  return boxes;
}

}  // namespace kdt
