#include <algorithm>
#include <numeric>
#include <random>

#include <boost/crc.hpp>
#include <catch2/catch.hpp>
#include <hwy/targets.h>

#include "hybrid/models.h"
#include "kernels/picture_kernels.h"
#include "kernels/search_kernels.h"

using namespace kdt;

namespace {

constexpr int side = 96;

/// Random samples around the origin of view(). Half of the time they are all at the extremes.
struct Canvas {
  explicit Canvas(std::mt19937& random) {
    const bool extreme = random() % 2 == 0;
    for (Sample& sample : samples)
      sample =
          static_cast<Sample>(extreme ? random() % 2 * max_sample : random() % (max_sample + 1));
  }
  View view() { return View{samples.data(), side}.at(11, 9); }

  std::vector<Sample> samples = std::vector<Sample>(side * side);
};

/// Runs a check 60 times for each instruction set that this processor has.
template <class Check>
void for_each_target(Check check) {
  for (std::int64_t left = hwy::SupportedTargets(); left != 0; left &= left - 1) {
    const std::int64_t target = left & -left;
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    const PictureKernels picture = dispatch_picture_kernels();
    const SearchKernels search = dispatch_search_kernels();
    hwy::SetSupportedTargetsForTest(0);
    std::mt19937 random(1);
    for (int round = 0; round < 60; ++round) check(picture, search, random);
  }
}

int below(std::mt19937& random, int limit) { return static_cast<int>(random() % limit); }

const BasisMatrix& any_basis(std::mt19937& random, int log_size) {
  return basis_matrix(static_cast<Basis>(below(random, basis_count)), log_size);
}

}  // namespace

TEST_CASE("the picture kernels equal their scalar twins, and write nothing else") {
  for_each_target([](const PictureKernels& vector, const SearchKernels&, std::mt19937& random) {
    Canvas a(random);
    Canvas b(random);
    const Extent extent{4 * (1 + below(random, 16)), 2 * (1 + below(random, 32))};
    const int log_size = 2 + below(random, 4);
    const std::array phases{below(random, 2) * below(random, 32),
                            below(random, 2) * below(random, 32)};
    const int slope = below(random, 65) - 32;
    std::vector<std::int32_t> coefficients(1024);
    const int largest = 1 << (3 + below(random, 16));
    std::ranges::generate(coefficients, [&] { return below(random, 2 * largest) - largest; });
    const Spectrum spectrum{coefficients.data(),
                            log_size,
                            {1 + below(random, 1 << log_size), 1 + below(random, 1 << log_size)},
                            &any_basis(random, log_size),
                            &any_basis(random, log_size)};
    WienerTaps taps;
    std::ranges::generate(taps, [&] { return 256 * (below(random, 255) - 127); });

    const auto agree = [&](const auto& run) {
      Canvas by_vector = b;
      Canvas by_scalar = b;
      run(vector, by_vector.view());
      run(scalar_picture_kernels(), by_scalar.view());
      return by_vector.samples == by_scalar.samples && by_vector.samples != b.samples;
    };
    REQUIRE(agree([&](const auto& k, View out) {
      k.interpolate(a.view(), phases[0], phases[1], extent, out);
    }));
    REQUIRE(agree(
        [&](const auto& k, View out) { k.average(a.view(), b.view(), {extent.width, 8}, out); }));
    REQUIRE(agree([&](const auto& k, View out) {
      k.project(a.view().data, slope, phases[0] == 0, 1 << log_size, out);
    }));
    REQUIRE(agree([&](const auto& k, View out) {
      out.data[-1] ^= 1;
      k.add_residual(spectrum, out);
    }));
    REQUIRE(agree([&](const auto& k, View out) {
      k.wiener(a.view(), taps, 8 << log_size, 4 << log_size % 2, out);
    }));
    const PictureKernels scalar = scalar_picture_kernels();
    REQUIRE(vector.absolute_difference(a.view(), b.view(), {extent.width, 8}) ==
            scalar.absolute_difference(a.view(), b.view(), {extent.width, 8}));
    const EighthWindow first{a.view(), phases[0] / 4, phases[1] / 4};
    const EighthWindow second{b.view(), phases[1] / 4, phases[0] / 4};
    REQUIRE(vector.flow_sums(first, second) == scalar.flow_sums(first, second));
    std::array<Matte, 2> mattes{};
    vector.find_matte({a.view(), b.view()}, {b.view(), b.view()}, mattes[0]);
    scalar.find_matte({a.view(), b.view()}, {b.view(), b.view()}, mattes[1]);
    REQUIRE(mattes[0] == mattes[1]);
    std::ranges::generate(mattes[0], [&] { return below(random, opaque + 1); });
    REQUIRE(agree([&](const auto& k, View out) {
      k.lay_over(a.view(), b.view(), mattes[0].data(), 4 << log_size % 2, out);
    }));
    REQUIRE(vector.curvature(a.view()) == scalar_picture_kernels().curvature(a.view()));
    std::array<std::array<std::uint8_t, 80>, 2> bytes{};
    vector.to_bytes(a.view().data, extent.height - 1, bytes[0].data());
    scalar_picture_kernels().to_bytes(a.view().data, extent.height - 1, bytes[1].data());
    REQUIRE(bytes[0] == bytes[1]);
  });
}

TEST_CASE("the flow between two slopes is their shift") {
  std::array<std::vector<Sample>, 2> pictures;
  for (int at = 0; at < side * 20; ++at) {
    // It rises by 32 a sample. The second picture is three quarters of a sample further on.
    pictures[0].push_back(static_cast<Sample>(32 * (at % side)));
    pictures[1].push_back(static_cast<Sample>(32 * (at % side) + 24));
  }
  const FlowSums sums = picture_kernels().flow_sums({{pictures[0].data(), side}, 0, 3},
                                                    {{pictures[1].data(), side}, 0, 5});
  // Each picture goes half of the way.
  CHECK(8 * sums.across_gap == 3 * sums.across_across);
  CHECK(sums.across_across > 0);
  CHECK(sums.down_down == 0);
}

TEST_CASE("the search kernels agree with their scalar twins") {
  for_each_target([](const PictureKernels&, const SearchKernels& vector, std::mt19937& random) {
    const std::array kernels{vector, scalar_search_kernels()};
    Canvas a(random);
    Canvas b(random);
    const int square = 4 << below(random, 2);
    const int count = 1 + below(random, 8);
    const int log_size = 2 + below(random, 4);
    const BasisMatrix& across = any_basis(random, log_size);
    const BasisMatrix& down = any_basis(random, log_size);
    std::array<HalfSamplePatch, 2> patches;
    for (HalfSamplePatch& patch : patches) {
      for (const Sample*& corner : patch.corners)
        corner = b.view().at(below(random, 50), below(random, 50)).data;
      patch.right = static_cast<std::int16_t>(below(random, 2) * below(random, 16) << 11);
      patch.down = static_cast<std::int16_t>(below(random, 2) * below(random, 16) << 11);
    }
    std::array<std::array<float, 8>, 2> errors{};
    std::array<PatchErrors, 2> patch_errors{};
    std::array<std::vector<float>, 2> coefficients{std::vector<float>(1024),
                                                   std::vector<float>(1024)};
    std::array<float, 2> magnitudes{};
    std::vector<WienerProducts> products(2);
    for (int k = 0; k < 2; ++k) {
      kernels[k].square_errors(a.view(), b.view(), square, count, errors[k].data());
      kernels[k].add_patch_errors(a.view(), patches, side, square, patch_errors[k]);
      magnitudes[k] =
          kernels[k].transform(a.view(), b.view(), log_size, across, down, coefficients[k].data());
      kernels[k].add_wiener_products(a.view(), b.view(), 64, square, 1e-3F, products[k]);
    }
    REQUIRE(errors[0] == errors[1]);
    REQUIRE(patch_errors[0] == patch_errors[1]);
    REQUIRE_THAT(coefficients[0], Catch::Approx(coefficients[1]).margin(0.1));
    REQUIRE(magnitudes[0] == Approx(magnitudes[1]));
    const auto total = [](const auto& parts) {
      return std::accumulate(parts.begin(), parts.end(), 0.0);
    };
    REQUIRE(std::ranges::equal(products[0], products[1], [&](const auto& one, const auto& other) {
      return std::abs(total(one) - total(other)) < 4;
    }));
    std::vector<std::int16_t> ranks(1024);
    std::iota(ranks.rbegin(), ranks.rend(), 0);
    const auto least = static_cast<float>(below(random, 8000));
    REQUIRE(vector.last_above(coefficients[0].data(), ranks.data(), 1 << 2 * log_size, least) ==
            kernels[1].last_above(coefficients[0].data(), ranks.data(), 1 << 2 * log_size, least));
  });
}

TEST_CASE("the tables of the format never change") {
  boost::crc_32_type crc;
  const auto add = [&](const auto& values) {
    for (const int value : values) {
      crc.process_byte(value & 255);
      crc.process_byte(value >> 8 & 255);
    }
  };
  for (int phase = 0; phase < phase_count; ++phase) {
    add(motion_taps(phase));
    add(intra_taps(false)[phase]);
    add(intra_taps(true)[phase]);
  }
  for (int i = 0; i < 4 * basis_count; ++i)
    add(basis_matrix(static_cast<Basis>(i % basis_count), 2 + i / basis_count).fixed);
  CHECK(crc.checksum() == 0x73fd3955U);

  crc.reset();
  add(Odds::chances);
  CHECK(crc.checksum() == 0x9c338ac5U);
  crc.reset();
  for (const Lean& lean : std::bit_cast<std::array<Lean, lean_count>>(PictureModels::trained()))
    add(std::array{lean.log_odds >> 16});
  CHECK(crc.checksum() == 0x6b246638U);
}
