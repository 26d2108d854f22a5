#include "format/range_coder.h"

#include <cmath>

namespace kdt {

const std::array<float, 512> BitModel::cost_table = []() noexcept {
  std::array<float, 512> table{};
  for (int i = 0; i < 512; ++i) table[i] = static_cast<float>(-std::log2((i + 0.5) / 512));
  return table;
}();

void RangeWriter::shift_out() {
  if (low_ >> 32) {
    auto byte = bytes_.rbegin();
    while (++*byte == 0) ++byte;
  }
  bytes_.push_back(static_cast<std::uint8_t>(low_ >> 24));
  low_ = (low_ & 0xFFFFFF) << 8;
  range_ <<= 8;
}

std::vector<std::uint8_t> RangeWriter::finish() {
  // The roundest number in the interval. The range is at least 2^24, so one byte always does.
  const auto rounded_up = [&](int bits) { return (low_ + (1ULL << bits) - 1) >> bits << bits; };
  low_ = rounded_up(32) < low_ + range_ ? rounded_up(32) : rounded_up(24);
  shift_out();
  while (bytes_.size() > 1 && bytes_.back() == 0) bytes_.pop_back();
  return std::move(bytes_);
}

double RangeReader::bits_so_far() const {
  return 8.0 * static_cast<double>(position_) - std::log2(range_);
}

}  // namespace kdt
