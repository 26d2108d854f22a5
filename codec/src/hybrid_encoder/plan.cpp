#include "hybrid_encoder/plan.h"

namespace kdt {

void SourceWindow::drop_before(std::int64_t serial) {
  while (!pictures_.empty() && pictures_.front()->serial < serial) pictures_.pop_front();
}

SourcePointer SourceWindow::find(std::int64_t serial) const {
  const std::int64_t index = pictures_.empty() ? -1 : serial - pictures_.front()->serial;
  return index >= 0 && index < std::ssize(pictures_) ? pictures_[index] : nullptr;
}

MotionField SourceWindow::match(const SourcePicture& from, const SourcePicture& to,
                                float still_error) const {
  const auto distance = static_cast<int>(to.serial - from.serial);
  if (distance == -1) return from.backward;
  MotionField followed = distance < 0 ? from.backward : invert(find(from.serial + 1)->backward);
  MotionField steady = followed;
  for (int step = 1; step < std::abs(distance); ++step) {
    followed = distance < 0 ? chain(followed, find(from.serial - step)->backward)
                            : chain(followed, invert(find(from.serial + step + 1)->backward));
  }
  if (distance > 0 && !from.backward.empty()) steady = from.backward;
  const int factor = distance > 0 && from.backward.empty() ? distance : -distance;
  for (CellMatch& cell : steady.values())
    cell.vector = {cell.vector.x * factor, cell.vector.y * factor};
  const std::array<const MotionField*, 2> guesses{&followed, &steady};
  return match_cells(from.luma(), to.luma(), {guesses, still_error});
}

}  // namespace kdt
