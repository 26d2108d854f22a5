#include "hybrid/coefficient_syntax.h"

#include <algorithm>

#include "hybrid/picture_reader.h"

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

template <class Coder, class... Rows>
int code_last_coordinate(Coder& coder, const UnitSyntax<CoefficientModels>& syntax, int axis,
                         int value, Rows&... more) {
  const int wanted = last_class_of(value);
  int kind = 0;
  const auto goes_on = [&](Lean& lean, auto&... hints) {
    return coder.bit(lean, wanted > kind, hints..., more[kind]...);
  };
  while (kind < 2 * syntax.log_size - 1 && syntax.last_leans(axis, kind, goes_on)) ++kind;
  if (kind < 4) return kind;
  const int digits = last_class_digits(kind);
  return ((2 + kind % 2) << digits) +
         static_cast<int>(coder.raw(digits, value & ((1 << digits) - 1)));
}

}  // namespace

const Scan& scan_of(int log_size) {
  static const std::array scans{make_scan(2), make_scan(3), make_scan(4), make_scan(5)};
  return scans[log_size - smallest_transform_log];
}

template <class Coder>
void code_coefficients(Coder& coder, const UnitSyntax<CoefficientModels>& syntax, Unit& unit,
                       std::vector<std::int16_t>& multiples) {
  const int log_size = syntax.log_size;
  const Scan& scan = scan_of(log_size);
  const ScanPosition wanted = scan.positions[Coder::reads ? 0 : unit.count - 1];
  const int last_x = code_last_coordinate(coder, syntax, 0, wanted.x);
  const int last_y = code_last_coordinate(
      coder, syntax, 1, wanted.y, syntax.models.last_y_by_x[syntax.size()][last_class_of(last_x)]);
  const int last = scan.index_at[(last_y << log_size) + last_x];
  if constexpr (Coder::reads) {
    unit.first = static_cast<std::int32_t>(multiples.size());
    unit.count = static_cast<std::int16_t>(last + 1);
    multiples.resize(multiples.size() + unit.count);
  }
  std::int16_t* values = &multiples[unit.first];

  LevelMap map(log_size);
  RecentLevels recent;
  int state = 0;
  for (int start = last / group_size * group_size; start >= 0; start -= group_size) {
    const int end = std::min(start + group_size, last + 1);
    // The first and the last group are always coded.
    if (start > 0 && end <= last) {
      const bool any = !Coder::reads && std::any_of(values + start, values + end,
                                                    [](int value) { return value != 0; });
      if (!syntax.code_group(coder, map, scan.positions[start], recent, any)) {
        recent.add_empty_group();
        state = state_after_empty_group(state);
        continue;
      }
    }
    map.mark_group(scan.positions[start]);
    for (int index = end - 1; index >= start; --index) {
      const ScanPosition at = scan.positions[index];
      const int quantiser = quantiser_of(state);
      const LevelModels<CoefficientModels> here(syntax, map.contexts(at), at, recent);
      int level = 0;
      if (index == last || here.code_nonzero(coder, quantiser, values[index] != 0)) {
        level =
            here.code_magnitude(coder, quantiser, index == last, (std::abs(values[index]) + 1) / 2);
        require(level <= max_level, "a coefficient is too large");
        const int multiple = multiple_of(level, quantiser);
        values[index] =
            static_cast<std::int16_t>(coder.raw(1, values[index] < 0) ? -multiple : multiple);
        map.set(at, level);
      }
      recent.add(level);
      state = next_state(state, level);
    }
  }
}

template void code_coefficients(PictureReader&, const UnitSyntax<CoefficientModels>&, Unit&,
                                std::vector<std::int16_t>&);
template void code_coefficients(RangeWriter&, const UnitSyntax<CoefficientModels>&, Unit&,
                                std::vector<std::int16_t>&);
template void code_coefficients(ModelTrainer&, const UnitSyntax<CoefficientModels>&, Unit&,
                                std::vector<std::int16_t>&);

}  // namespace kdt
