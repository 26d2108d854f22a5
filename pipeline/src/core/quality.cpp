#include "kdt/quality.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt {
namespace {

constexpr double peak = 255;

double plane_mse(const Plane& a, const Plane& b) {
  std::uint64_t total = 0;
  for (int y = 0; y < a.height(); ++y) {
    const std::uint8_t* row_a = a.row(y);
    const std::uint8_t* row_b = b.row(y);
    std::int32_t sum = 0;
    for (int x = 0; x < a.width(); ++x) {
      const auto difference = static_cast<std::int16_t>(row_a[x] - row_b[x]);
      sum += difference * difference;
    }
    total += sum;
  }
  return static_cast<double>(total) / static_cast<double>(a.samples().size());
}

/// Sums over a set of samples from both planes.
struct Moments {
  void add(int sample_a, int sample_b) {
    a += sample_a;
    b += sample_b;
    squares += sample_a * sample_a + sample_b * sample_b;
    products += sample_a * sample_b;
  }
  Moments operator+(const Moments& other) const {
    return {a + other.a, b + other.b, squares + other.squares, products + other.products};
  }

  std::int64_t a = 0;
  std::int64_t b = 0;
  std::int64_t squares = 0;
  std::int64_t products = 0;
};

/// The constants are scaled as in x264 and FFmpeg, whose figures people compare with.
double window_ssim(const Moments& m, std::int64_t samples) {
  const auto count = static_cast<double>(samples);
  const double c1 = 0.01 * 0.01 * peak * peak * count;
  const double c2 = 0.03 * 0.03 * peak * peak * count * std::max(count - 1, 1.0);
  const auto mean_product = static_cast<double>(m.a * m.b);
  const auto mean_squares = static_cast<double>(m.a * m.a + m.b * m.b);
  const double variances = static_cast<double>(m.squares) * count - mean_squares;
  const double covariance = static_cast<double>(m.products) * count - mean_product;
  return (2 * mean_product + c1) * (2 * covariance + c2) / ((mean_squares + c1) * (variances + c2));
}

/// Sums the 4x4 blocks of a strip of four rows: down the columns first, which vectorises.
class StripSummer {
 public:
  explicit StripSummer(int width) : a_(width), b_(width), squares_(width), products_(width) {}

  void sum(const Plane& a, const Plane& b, int top, std::vector<Moments>& blocks) {
    sum_columns(a.row(top), b.row(top), a.width(), a_.data(), b_.data(), squares_.data(),
                products_.data());
    for (std::size_t x = 0; x < 4 * blocks.size(); x += 4) {
      const auto four = [x](const std::vector<std::int32_t>& columns) {
        return columns[x] + columns[x + 1] + columns[x + 2] + columns[x + 3];
      };
      blocks[x / 4] = {four(a_), four(b_), four(squares_), four(products_)};
    }
  }

 private:
  static void sum_columns(const std::uint8_t* a, const std::uint8_t* b, int width,
                          std::int32_t* __restrict sums_a, std::int32_t* __restrict sums_b,
                          std::int32_t* __restrict squares, std::int32_t* __restrict products) {
    const auto product = [](std::uint8_t p, std::uint8_t q) {
      return static_cast<std::uint16_t>(p * q);
    };
    for (int x = 0; x < width; ++x) {
      std::uint16_t sum_a = 0;
      std::uint16_t sum_b = 0;
      std::int32_t square_sum = 0;
      std::int32_t product_sum = 0;
      for (int y = 0; y < 4; ++y) {
        const std::uint8_t p = a[y * width + x];
        const std::uint8_t q = b[y * width + x];
        sum_a += p;
        sum_b += q;
        square_sum += product(p, p) + product(q, q);
        product_sum += product(p, q);
      }
      sums_a[x] = sum_a;
      sums_b[x] = sum_b;
      squares[x] = square_sum;
      products[x] = product_sum;
    }
  }

  std::vector<std::int32_t> a_;
  std::vector<std::int32_t> b_;
  std::vector<std::int32_t> squares_;
  std::vector<std::int32_t> products_;
};

double plane_ssim(const Plane& a, const Plane& b) {
  const int columns = a.width() / 4;
  const int rows = a.height() / 4;
  if (columns < 2 || rows < 2) {
    Moments whole;
    for (std::size_t i = 0; i < a.samples().size(); ++i) whole.add(a.samples()[i], b.samples()[i]);
    return window_ssim(whole, std::ssize(a.samples()));
  }
  StripSummer summer(a.width());
  std::vector<Moments> above(columns);
  std::vector<Moments> below(columns);
  summer.sum(a, b, 0, above);
  double total = 0;
  for (int row = 1; row < rows; ++row) {
    summer.sum(a, b, 4 * row, below);
    for (int x = 1; x < columns; ++x) {
      total += window_ssim(above[x - 1] + above[x] + below[x - 1] + below[x], 64);
    }
    std::swap(above, below);
  }
  return total / ((rows - 1) * (columns - 1));
}

PlaneFigures for_each_plane(const Picture& a, const Picture& b,
                            double (*measure)(const Plane&, const Plane&)) {
  if (a.width() != b.width() || a.height() != b.height() || a.width() == 0) {
    throw UsageError(fmt::format("pictures of {}x{} and {}x{} cannot be compared", a.width(),
                                 a.height(), b.width(), b.height()));
  }
  PlaneFigures figures{measure(a.planes[0], b.planes[0]), measure(a.planes[1], b.planes[1]),
                       measure(a.planes[2], b.planes[2])};
  const auto luma = static_cast<double>(a.planes[0].samples().size());
  const auto chroma = static_cast<double>(a.planes[1].samples().size());
  figures.all = (luma * figures.y + chroma * (figures.u + figures.v)) / (luma + 2 * chroma);
  return figures;
}

void accumulate(PlaneFigures& sum, const PlaneFigures& term) {
  sum = {sum.y + term.y, sum.u + term.u, sum.v + term.v, sum.all + term.all};
}

PlaneFigures divide(const PlaneFigures& sum, double count) {
  return {sum.y / count, sum.u / count, sum.v / count, sum.all / count};
}

}  // namespace

double psnr_from_mse(double mean_squared_error) {
  if (mean_squared_error <= 0) return std::numeric_limits<double>::infinity();
  return 10 * std::log10(peak * peak / mean_squared_error);
}

PlaneFigures Quality::psnr() const {
  const PlaneFigures& mse = mean_squared_error;
  return {psnr_from_mse(mse.y), psnr_from_mse(mse.u), psnr_from_mse(mse.v), psnr_from_mse(mse.all)};
}

PlaneFigures mean_squared_error(const Picture& reference, const Picture& distorted) {
  return for_each_plane(reference, distorted, plane_mse);
}

PlaneFigures ssim(const Picture& reference, const Picture& distorted) {
  return for_each_plane(reference, distorted, plane_ssim);
}

Quality measure_quality(const Picture& reference, const Picture& distorted) {
  return {mean_squared_error(reference, distorted), ssim(reference, distorted)};
}

void QualityPool::add(const Quality& frame) {
  accumulate(sum_.mean_squared_error, frame.mean_squared_error);
  accumulate(sum_.ssim, frame.ssim);
  ++frames_;
}

Quality QualityPool::mean() const {
  if (frames_ == 0) throw UsageError("no frame has been measured");
  const auto count = static_cast<double>(frames_);
  return {divide(sum_.mean_squared_error, count), divide(sum_.ssim, count)};
}

}  // namespace kdt
