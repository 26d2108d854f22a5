#include "traffic/detect/background.h"

#include <opencv2/imgproc.hpp>

namespace kdt::traffic {
namespace {

constexpr float least_luma_change = 9;
constexpr float least_chroma_change = 9;
constexpr float noise_multiple = 3.5f;

constexpr float highest_noise = 16;
constexpr double mean_memory_s = 1.5;
constexpr double old_memory_s = 60;
constexpr double noise_memory_s = 4;
/// Keeps ratios of dark pixels finite.
constexpr float luma_floor = 4;

/// Calls `visit(y, x)` for about 1,500 evenly spread pixels.
template <class Visit>
void for_some_pixels(cv::Size size, Visit visit) {
  const int step = std::max(1, static_cast<int>(std::sqrt(size.area() / 1500.0)));
  for (int y = step / 2; y < size.height; y += step) {
    for (int x = step / 2; x < size.width; x += step) visit(y, x);
  }
}

/// The median of each pixel, by a sorting network over whole pictures.
cv::Mat1b median_picture(std::vector<cv::Mat1b> pictures) {
  cv::Mat lower;
  for (std::size_t round = 0; round < pictures.size(); ++round) {
    for (std::size_t i = round % 2; i + 1 < pictures.size(); i += 2) {
      cv::Mat& first = pictures[i];
      cv::Mat& second = pictures[i + 1];
      cv::min(first, second, lower);
      cv::max(first, second, second);
      lower.copyTo(first);
    }
  }
  return pictures[pictures.size() / 2];
}

float gain_between(const cv::Mat1b& from, const cv::Mat1b& to) {
  std::vector<float> ratios;
  for_some_pixels(from.size(), [&](int y, int x) {
    ratios.push_back((to(y, x) + luma_floor) / (from(y, x) + luma_floor));
  });
  return median(ratios);
}

/// Pairs of a level in the background and the level that the picture has there.
using LevelPairs = std::vector<std::pair<float, float>>;

/// A table from the background's luma to the picture's: the gain, corrected in each band of levels
/// for the camera's tone curve and its clipping.
cv::Mat1b tone_curve(const LevelPairs& pairs, float gain) {
  constexpr int band_width = 32;
  constexpr int bands = 256 / band_width + 1;
  const auto amplified = [gain](float level) { return (level + luma_floor) * gain - luma_floor; };
  std::array<std::vector<float>, bands> errors;
  for (const auto& [before, now] : pairs) {
    const int band = std::clamp(cvRound(before / band_width), 0, bands - 1);
    errors[band].push_back(now - amplified(before));
  }
  std::array<float, bands> corrections{};
  for (int band = 0; band < bands; ++band) {
    if (errors[band].size() >= 25) corrections[band] = median(errors[band]);
  }
  cv::Mat1b curve(1, 256);
  for (int level = 0; level < 256; ++level) {
    const int band = level / band_width;
    const float share = static_cast<float>(level % band_width) / band_width;
    curve(level) = cv::saturate_cast<std::uint8_t>(
        amplified(level) + std::lerp(corrections[band], corrections[band + 1], share));
  }
  return curve;
}

/// The median of `value(y, x)` in each clear cell, spread smoothly over the whole picture.
template <class Value>
cv::Mat1f smooth_field(cv::Size size, const cv::Mat1b& clear_cells, Value value) {
  cv::Mat1f medians(clear_cells.size(), 0);
  cv::Mat1f weights(clear_cells.size(), 0);
  std::vector<float> values;
  for (int row = 0; row < medians.rows; ++row) {
    for (int column = 0; column < medians.cols; ++column) {
      if (!clear_cells(row, column)) continue;
      values.clear();
      for (int y = row * size.height / medians.rows; y < (row + 1) * size.height / medians.rows;
           y += 2) {
        for (int x = column * size.width / medians.cols;
             x < (column + 1) * size.width / medians.cols; x += 2)
          values.push_back(value(y, x));
      }
      medians(row, column) = median(values);
      weights(row, column) = 1;
    }
  }
  cv::Mat1f around;
  cv::GaussianBlur(medians, around, {}, 1.5);
  cv::GaussianBlur(weights, weights, {}, 1.5);
  cv::divide(around, weights + 1e-9, around);
  around.copyTo(medians, clear_cells == 0);
  cv::Mat1f field;
  cv::resize(medians, field, size, 0, 0, cv::INTER_LINEAR);
  return field;
}

struct Row {
  const std::uint8_t* y;
  const std::uint8_t* u;
  const std::uint8_t* v;
};

Row row_of(const Planes& planes, int y) { return {planes[0][y], planes[1][y], planes[2][y]}; }

void compare_row(Row now, Row before, const float* noise, const std::uint8_t* edges,
                 float edge_share, int width, std::uint8_t* __restrict strength,
                 std::uint8_t* __restrict dimming) {
  for (int x = 0; x < width; ++x) {
    const float tolerance = noise_multiple * noise[x] + edge_share * edges[x];
    const float luma = std::abs(now.y[x] - before.y[x]) / (least_luma_change + tolerance);
    const float ratio = (now.y[x] + luma_floor) / (before.y[x] + luma_floor);
    // Less light means less chroma too.
    const float fading = std::min(ratio, 1.0f);
    const float u = (now.u[x] - 128) - (before.u[x] - 128) * fading;
    const float v = (now.v[x] - 128) - (before.v[x] - 128) * fading;
    const float chroma = (std::abs(u) + std::abs(v)) / (least_chroma_change + 0.5f * tolerance);
    strength[x] =
        static_cast<int>(std::min(std::max(luma, chroma) * Difference::threshold, 255.0f));
    // A shadow is lit by the sky, so it may be bluer than the road but has no other tint.
    const float tint = std::abs(u - 4) + std::abs(v + 1);
    const int level = static_cast<int>(fading * 255);
    dimming[x] = std::max(tint, ratio * 13) < 13 ? level : 0;
  }
}

}  // namespace

Background::Background(std::span<const Planes> pictures) {
  std::array<std::vector<cv::Mat1b>, 3> stacks;
  for (const Planes& picture : pictures) {
    const float gain = gain_between(picture[0], pictures.front()[0]);
    picture[0].convertTo(stacks[0].emplace_back(), CV_8U, gain, luma_floor * (gain - 1));
    for (const int plane : {1, 2}) stacks[plane].push_back(picture[plane].clone());
  }
  std::vector<cv::Mat1b> deviations;
  for (const cv::Mat1b& luma : stacks[0]) deviations.push_back(luma.clone());
  for (int plane = 0; plane < 3; ++plane) {
    expected_[plane] = median_picture(stacks[plane]);
    expected_[plane].convertTo(mean_[plane], CV_32F);
  }
  for (cv::Mat1b& luma : deviations) cv::absdiff(luma, expected_[0], luma);
  // Where traffic is dense the deviation is that of the vehicles, so it is trusted only so far.
  median_picture(deviations).convertTo(noise_, CV_32F);
  noise_ = cv::min(noise_, 3.0);
  old_mean_ = mean_[0].clone();
  refresh_edges();
}

void Background::refresh_edges() {
  cv::morphologyEx(expected_[0], edges_, cv::MORPH_GRADIENT, cv::Mat());
  since_edges_s_ = 0;
}

void Background::follow_exposure(const Planes& planes, const cv::Mat1b& occupied) {
  const bool crowded = cv::countNonZero(occupied) > 0.6 * static_cast<double>(occupied.total());
  LevelPairs pairs;
  std::vector<float> ratios;
  std::array<std::vector<float>, 3> tints;
  for_some_pixels(occupied.size(), [&](int y, int x) {
    if (occupied(y, x) && !crowded) return;
    pairs.emplace_back(mean_[0](y, x), planes[0](y, x));
    ratios.push_back((planes[0](y, x) + luma_floor) /
                     (std::max(mean_[0](y, x), 0.0f) + luma_floor));
    for (const int plane : {1, 2}) tints[plane].push_back(planes[plane](y, x) - mean_[plane](y, x));
  });
  if (pairs.empty()) return;
  gain_ = std::clamp(median(ratios), 0.1f, 10.0f);
  mean_[0].convertTo(expected_[0], CV_8U);
  cv::LUT(expected_[0], tone_curve(pairs, gain_), expected_[0]);
  for (const int plane : {1, 2}) {
    mean_[plane].convertTo(expected_[plane], CV_8U, 1, median(tints[plane]));
  }
}

Difference Background::compare(const Planes& planes, const cv::Mat1b& occupied, double jolt_px) {
  const auto edge_share = static_cast<float>(std::min(0.15 + 0.05 * jolt_px, 0.5));
  follow_exposure(planes, occupied);
  Difference difference{cv::Mat1b(noise_.size()), cv::Mat1b(noise_.size())};
  for (int y = 0; y < noise_.rows; ++y) {
    compare_row(row_of(planes, y), row_of(expected_, y), noise_[y], edges_[y], edge_share,
                noise_.cols, difference.strength[y], difference.dimming[y]);
  }
  return difference;
}

void Background::learn(const Planes& planes, const cv::Mat1b& held, double elapsed_s) {
  const auto mean_rate = static_cast<float>(1 - std::exp(-elapsed_s / mean_memory_s));
  const auto noise_rate = static_cast<float>(1 - std::exp(-elapsed_s / noise_memory_s));
  const auto count = static_cast<int>(held.total());
  const std::uint8_t* is_held = held[0];
  for (int plane = 0; plane < 3; ++plane) {
    const std::uint8_t* now = planes[plane][0];
    const std::uint8_t* before = expected_[plane][0];
    float* __restrict mean = mean_[plane][0];
    const float rate = plane == 0 ? mean_rate / gain_ : mean_rate;
    // Steps are limited, so that a vehicle which is not yet held leaves no trace.
    for (int i = 0; i < count; ++i) {
      mean[i] += rate * static_cast<float>(std::clamp(now[i] - before[i], -20, 20) * !is_held[i]);
    }
    if (plane > 0) continue;
    float* __restrict noise = noise_[0];
    for (int i = 0; i < count; ++i) {
      const float seen = std::min(1.0f * std::abs(now[i] - before[i]), 2 * noise[i] + 2);
      noise[i] = std::min(noise[i] + noise_rate * (seen - noise[i]) * !is_held[i], highest_noise);
    }
  }
  since_edges_s_ += elapsed_s;
  if (since_edges_s_ < 0.5) return;
  cv::accumulateWeighted(mean_[0], old_mean_, since_edges_s_ / old_memory_s, ~held);
  refresh_edges();
}

void Background::relight(const Planes& planes, const cv::Mat1b& clear_cells) {
  cv::Mat1f gains;
  cv::exp(smooth_field(noise_.size(), clear_cells,
                       [&](int y, int x) {
                         return std::log((planes[0](y, x) + luma_floor) /
                                         (std::max(mean_[0](y, x), 0.0f) + luma_floor));
                       }),
          gains);
  mean_[0] = (mean_[0] + luma_floor).mul(gains) - luma_floor;
  old_mean_ = (old_mean_ + luma_floor).mul(gains) - luma_floor;
  // The ratio of the sums is near 0 once a camera has gone to black and white.
  double colour_now = 1;
  double colour_before = 1;
  for (const int plane : {1, 2}) {
    for_some_pixels(noise_.size(), [&](int y, int x) {
      colour_now += std::abs(planes[plane](y, x) - 128);
      colour_before += std::abs(mean_[plane](y, x) - 128);
    });
  }
  for (const int plane : {1, 2})
    mean_[plane] = (mean_[plane] - 128) * std::min(colour_now / colour_before, 1.0) + 128;
}

bool Background::has_returned(const cv::Mat1b& luma, const cv::Rect& bounds,
                              const cv::Mat1b& inside) const {
  cv::Mat1b old;
  old_mean_(bounds).convertTo(old, CV_8U, gain_, luma_floor * (gain_ - 1));
  return cv::norm(luma(bounds), old, cv::NORM_L1, inside) <
         0.5 * cv::norm(luma(bounds), expected_[0](bounds), cv::NORM_L1, inside);
}

void Background::absorb(const Planes& planes, const cv::Mat1b& region) {
  for (int plane = 0; plane < 3; ++plane) {
    cv::Mat1f change;
    cv::subtract(planes[plane], expected_[plane], change, cv::noArray(), CV_32F);
    if (plane == 0) change /= gain_;
    cv::add(mean_[plane], change, mean_[plane], region);
    planes[plane].copyTo(expected_[plane], region);
  }
  refresh_edges();
}

}  // namespace kdt::traffic
