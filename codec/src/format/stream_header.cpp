#include "format/stream_header.h"

#include <algorithm>
#include <string>

#include <boost/crc.hpp>
#include <fmt/core.h>

#include "format/bytes.h"
#include "kdt/error.h"

namespace kdt {
namespace {

constexpr std::uint32_t hybrid_feature = 1;
constexpr std::uint32_t mesh_feature = 2;
/// The byte in front of the optional start time.
constexpr std::uint8_t start_time_field = 'T';
constexpr int checksum_bytes = 4;

std::uint32_t checksum(std::span<const std::uint8_t> bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

/// Seven bits a byte, lowest first; the high bit says that more follow.
void append_number(std::vector<std::uint8_t>& bytes, std::uint32_t value) {
  for (; value >= 128; value >>= 7) bytes.push_back(static_cast<std::uint8_t>(value | 128));
  bytes.push_back(static_cast<std::uint8_t>(value));
}

class FieldReader {
 public:
  explicit FieldReader(std::span<const std::uint8_t> bytes) : rest_(bytes) {}

  int number(const char* name, int lowest = 0, int highest = INT32_MAX) {
    std::int64_t value = 0;
    for (int shift = 0;; shift += 7) {
      if (rest_.empty() || shift > 28) throw Error(fmt::format("the header has no {}", name));
      const std::uint8_t byte = rest_.front();
      rest_ = rest_.subspan(1);
      value |= std::int64_t{byte & 127} << shift;
      if (byte < 128) break;
    }
    if (value < lowest || value > highest) {
      throw Error(fmt::format("the header's {} is {}, outside the limits of {} to {}", name, value,
                              lowest, highest));
    }
    return static_cast<int>(value);
  }

  Rational ratio(const char* name) { return {number(name, 1), number(name, 1)}; }
  std::uint8_t code(const char* name) { return static_cast<std::uint8_t>(number(name, 0, 255)); }

  /// Passes over the next byte if it is this one.
  bool takes(std::uint8_t byte) {
    if (rest_.empty() || rest_.front() != byte) return false;
    rest_ = rest_.subspan(1);
    return true;
  }

  /// Made printable, since it ends up in a message.
  std::string text(const char* name) {
    const auto length = static_cast<std::size_t>(number(name));
    if (length > rest_.size()) throw Error(fmt::format("the header has no {}", name));
    std::string result(rest_.begin(), rest_.begin() + static_cast<std::ptrdiff_t>(length));
    rest_ = rest_.subspan(length);
    std::ranges::replace_if(result, [](char c) { return c < ' ' || c > '~'; }, '?');
    return result;
  }

 private:
  std::span<const std::uint8_t> rest_;
};

/// Features that later encoders add come with their names, so that this decoder can say what it
/// lacks.
CodecMode read_features(FieldReader& fields) {
  const auto features = static_cast<std::uint32_t>(fields.number("feature set"));
  if (features & ~(hybrid_feature | mesh_feature)) {
    throw Error(fmt::format("it uses \"{}\", which this kdt cannot decode; install a newer kdt",
                            fields.text("feature names")));
  }
  if (features == hybrid_feature) return CodecMode::hybrid;
  if (features == mesh_feature) return CodecMode::mesh;
  throw Error("the header does not name exactly one coding mode");
}

}  // namespace

std::vector<std::uint8_t> write_stream_header(const StreamHeader& header) {
  const VideoFormat& format = header.format;
  const Colour& colour = format.colour;
  std::vector<std::uint8_t> bytes;
  append_number(bytes, header.version);
  append_number(bytes, header.mode == CodecMode::mesh ? mesh_feature : hybrid_feature);
  for (const int value : std::initializer_list<int>{
           format.width, format.height, format.frame_rate.numerator, format.frame_rate.denominator,
           format.pixel_aspect.numerator, format.pixel_aspect.denominator, colour.matrix,
           colour.primaries, colour.transfer, colour.chroma_location, colour.full_range,
           static_cast<int>(format.field_order)}) {
    append_number(bytes, value);
  }
  if (!header.start_time.empty()) {
    append_number(bytes, start_time_field);
    append_number(bytes, header.start_time.size());
    bytes.insert(bytes.end(), header.start_time.begin(), header.start_time.end());
  }
  append_big_endian(bytes, checksum(bytes), checksum_bytes);
  return bytes;
}

StreamHeader read_stream_header(std::span<const std::uint8_t> bytes) {
  if (bytes.size() <= checksum_bytes) throw Error("the codec's header is missing");
  const auto body = bytes.first(bytes.size() - checksum_bytes);
  if (checksum(body) != read_big_endian(bytes.last(checksum_bytes))) {
    throw Error("the codec's header is damaged, so no picture can be trusted");
  }
  FieldReader fields(body);
  StreamHeader header;
  header.version = fields.number("format version", 1);
  if (header.version > format_version) {
    throw Error(
        fmt::format("it has format version {} and this kdt reads up to {}; install a "
                    "newer kdt",
                    header.version, format_version));
  }
  header.mode = read_features(fields);
  VideoFormat& format = header.format;
  format.width = fields.number("width", 1, max_picture_side);
  format.height = fields.number("height", 1, max_picture_side);
  format.frame_rate = fields.ratio("frame rate");
  format.pixel_aspect = fields.ratio("pixel shape");
  format.colour.matrix = fields.code("colour matrix");
  format.colour.primaries = fields.code("colour primaries");
  format.colour.transfer = fields.code("transfer function");
  format.colour.chroma_location = fields.number("chroma location", 0, 6);
  format.colour.full_range = fields.number("colour range", 0, 1) != 0;
  format.field_order = static_cast<FieldOrder>(fields.number("field order", 0, 2));
  if (fields.takes(start_time_field)) header.start_time = fields.text("start time");
  return header;
}

}  // namespace kdt
