#include "hybrid_encoder/trellis.h"

#include <cmath>
#include <random>

#include <catch2/catch.hpp>

#include "hybrid/picture_reader.h"

using namespace kdt;

TEST_CASE("the trellis's choice survives the syntax, and removes the error that it claims") {
  std::mt19937 random(1);
  const auto written = std::make_unique<PictureModels>(PictureModels::trained());
  const auto read = std::make_unique<PictureModels>(PictureModels::trained());
  const UnitClues clues;
  const DecisionObserver nobody;
  for (int round = 0; round < 400; ++round) {
    const int log_size = 2 + round % 4;
    const int qp = static_cast<int>(random() % 60);
    const float half_step = static_cast<float>(half_step_16ths(qp)) / 16;
    const float weight = 3 / (half_step * half_step);
    std::vector<float> coefficients(1 << 2 * log_size);
    const unsigned rarity = 1 + random() % 40;
    for (float& value : coefficients) {
      value = half_step * (static_cast<float>(random() % 2001) / 1000 - 1) *
              (random() % rarity == 0 ? 30 : 1);
    }
    coefficients[0] = 20 * half_step;
    Quantised result;
    quantise(coefficients.data(), qp, weight, {written->coefficients[0], clues, log_size, 0},
             result);
    REQUIRE(result.count > 0);

    Unit unit{0, static_cast<std::int16_t>(result.count)};
    const std::vector<std::int16_t> chosen(result.multiples.begin(),
                                           result.multiples.begin() + result.count);
    std::vector<std::int16_t> multiples = chosen;
    RangeWriter writer;
    code_coefficients(writer, {written->coefficients[0], clues, log_size, 0}, unit, multiples);
    const auto bytes = writer.finish();
    RangeReader packet(bytes);
    PictureReader reader(packet, *read, {}, nobody);
    multiples.clear();
    code_coefficients(reader, {read->coefficients[0], clues, log_size, 0}, unit, multiples);
    REQUIRE(multiples == chosen);

    double change = 0;
    for (int i = 0; i < result.count; ++i) {
      const ScanPosition at = scan_of(log_size).positions[i];
      const double value = coefficients[(at.y << log_size) + at.x];
      change += weight * (std::pow(value - chosen[i] * half_step, 2) - value * value);
    }
    REQUIRE(result.cost - result.bits == Approx(change).epsilon(1e-3));
  }
}
