#include "hybrid/coefficient_syntax.h"

#include <algorithm>

#include "format/range_coder.h"

namespace kdt {
namespace {

std::vector<ScanPosition> rising_diagonals(int side) {
  std::vector<ScanPosition> positions;
  for (int diagonal = 0; diagonal < 2 * side - 1; ++diagonal) {
    for (int y = std::min(diagonal, side - 1); y >= 0 && diagonal - y < side; --y) {
      positions.push_back({static_cast<std::uint8_t>(diagonal - y), static_cast<std::uint8_t>(y)});
    }
  }
  return positions;
}

Scan make_scan(int log_size) {
  Scan scan{};
  std::int16_t index = 0;
  for (const ScanPosition group : rising_diagonals(1 << (log_size - 2))) {
    for (const ScanPosition within : rising_diagonals(4)) {
      const auto x = static_cast<std::uint8_t>(4 * group.x + within.x);
      const auto y = static_cast<std::uint8_t>(4 * group.y + within.y);
      scan.index_at[(y << log_size) + x] = index;
      scan.positions[index++] = {x, y};
    }
  }
  return scan;
}

}  // namespace

const Scan& scan_of(int log_size) {
  static const std::array scans{make_scan(2), make_scan(3), make_scan(4), make_scan(5)};
  return scans[log_size - smallest_transform_log];
}

template <class Coder>
void code_coefficients(Coder& coder, CoefficientModels& models, int log_size, Unit& unit,
                       std::vector<std::int16_t>& multiples) {
  const Scan& scan = scan_of(log_size);
  const ScanPosition wanted = scan.positions[Coder::reads ? 0 : unit.count - 1];
  auto& last_models = models.last[log_size - smallest_transform_log];
  const int last_x = code_last_coordinate(coder, last_models[0], log_size, wanted.x);
  const int last_y = code_last_coordinate(coder, last_models[1], log_size, wanted.y);
  const int last = scan.index_at[(last_y << log_size) + last_x];
  if constexpr (Coder::reads) {
    unit.first = static_cast<std::int32_t>(multiples.size());
    unit.count = static_cast<std::int16_t>(last + 1);
    multiples.resize(multiples.size() + unit.count);
  }
  std::int16_t* values = &multiples[unit.first];

  LevelMap map(log_size);
  int state = 0;
  for (int start = last / group_size * group_size; start >= 0; start -= group_size) {
    const int end = std::min(start + group_size, last + 1);
    // The first and the last group are always coded.
    if (start > 0 && end <= last) {
      const bool any = !Coder::reads && std::any_of(values + start, values + end,
                                                    [](int value) { return value != 0; });
      if (!coder.bit(models.group[map.group_context(scan.positions[start])], any)) {
        state = state_after_empty_group(state);
        continue;
      }
    }
    map.mark_group(scan.positions[start]);
    for (int index = end - 1; index >= start; --index) {
      const ScanPosition at = scan.positions[index];
      const int quantiser = quantiser_of(state);
      const LevelModels<CoefficientModels> here(models, map.contexts(at), log_size, quantiser,
                                                index == last);
      int level = 0;
      if (index == last || coder.bit(here.nonzero, values[index] != 0)) {
        level = here.code_magnitude(coder, (std::abs(values[index]) + 1) / 2);
        require(level <= max_level, "a coefficient is too large");
        const int multiple = multiple_of(level, quantiser);
        values[index] =
            static_cast<std::int16_t>(coder.raw(1, values[index] < 0) ? -multiple : multiple);
        map.set(at, level);
      }
      state = next_state(state, level);
    }
  }
}

template void code_coefficients(RangeReader&, CoefficientModels&, int, Unit&,
                                std::vector<std::int16_t>&);
template void code_coefficients(RangeWriter&, CoefficientModels&, int, Unit&,
                                std::vector<std::int16_t>&);
template void code_coefficients(ModelTrainer&, CoefficientModels&, int, Unit&,
                                std::vector<std::int16_t>&);

}  // namespace kdt
