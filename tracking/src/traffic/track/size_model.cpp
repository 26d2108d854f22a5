#include "traffic/track/size_model.h"

namespace kdt::traffic {

void SizeModel::add(const Box& vehicle) {
  constexpr std::size_t most_examples = 400;
  constexpr int examples_per_fit = 10;
  examples_.push_back({vehicle.bottom, size_of(vehicle)});
  if (examples_.size() > most_examples) examples_.pop_front();
  if (++since_fit_ < examples_per_fit) return;
  since_fit_ = 0;

  // Under perspective, size grows in a straight line down the picture. Medians ignore the buses.
  std::vector<Point> sorted(examples_.begin(), examples_.end());
  std::ranges::sort(sorted);
  const std::size_t half = sorted.size() / 2;
  std::vector<double> values;
  for (std::size_t i = 0; i < half; ++i) {
    const Point step = sorted[i + half] - sorted[i];
    values.push_back(step.y / (step.x + 1));
  }
  slope_ = std::clamp(median(values), 0.0, 1.0);
  values.clear();
  for (const Point example : sorted) values.push_back(example.y - slope_ * example.x);
  intercept_ = median(values);
  fitted_ = true;
}

std::optional<double> SizeModel::relative_size(const Box& box) const {
  if (!fitted_) return std::nullopt;
  return size_of(box) / std::max(intercept_ + slope_ * box.bottom, 8.0);
}

}  // namespace kdt::traffic
