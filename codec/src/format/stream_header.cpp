#include "format/stream_header.h"

#include <algorithm>
#include <bit>
#include <string>

#include <boost/crc.hpp>
#include <fmt/core.h>

#include "format/bytes.h"
#include "kdt/error.h"

namespace kdt {
namespace {

constexpr std::uint32_t hybrid_feature = 1;
constexpr std::uint32_t mesh_feature = 2;
/// The next bits, in their order.
constexpr std::array hybrid_features{
    &HybridFeatures::mixed_models, &HybridFeatures::shared_background,
    &HybridFeatures::refined_paths, &HybridFeatures::cut_outs, &HybridFeatures::curved_paths};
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

void append_text(std::vector<std::uint8_t>& bytes, const std::string& text) {
  append_number(bytes, text.size());
  bytes.insert(bytes.end(), text.begin(), text.end());
}

/// Features beyond the modes come with a name, so that an older decoder can say what it lacks.
void append_features(std::vector<std::uint8_t>& bytes, const StreamHeader& header) {
  std::uint32_t set = header.mode == CodecMode::mesh ? mesh_feature : hybrid_feature;
  for (std::size_t i = 0; i < hybrid_features.size(); ++i)
    set |= header.features.*hybrid_features[i] ? 4U << i : 0;
  append_number(bytes, set);
  if (header.features.mixed_models) append_text(bytes, "mixed models");
}

void read_features(FieldReader& fields, StreamHeader& header) {
  constexpr std::uint32_t modes = hybrid_feature | mesh_feature;
  const auto set = static_cast<std::uint32_t>(fields.number("feature set"));
  const std::string names = set > modes ? fields.text("feature names") : "";
  if (set >= 4U << hybrid_features.size()) {
    throw Error(
        fmt::format("it uses \"{}\", which this kdt cannot decode; install a newer kdt", names));
  }
  if (std::popcount(set & modes) != 1)
    throw Error("the header does not name exactly one coding mode");
  header.mode = set & mesh_feature ? CodecMode::mesh : CodecMode::hybrid;
  for (std::size_t i = 0; i < hybrid_features.size(); ++i)
    header.features.*hybrid_features[i] = (set & 4U << i) != 0;
  if (set > modes && (header.mode == CodecMode::mesh || !header.features.mixed_models))
    throw Error("the header names features that do not go together");
}

}  // namespace

std::vector<std::uint8_t> write_stream_header(const StreamHeader& header) {
  const VideoFormat& format = header.format;
  const Colour& colour = format.colour;
  std::vector<std::uint8_t> bytes;
  append_number(bytes, header.version);
  append_features(bytes, header);
  for (const int value : std::initializer_list<int>{
           format.width, format.height, format.frame_rate.numerator, format.frame_rate.denominator,
           format.pixel_aspect.numerator, format.pixel_aspect.denominator, colour.matrix,
           colour.primaries, colour.transfer, colour.chroma_location, colour.full_range,
           static_cast<int>(format.field_order)}) {
    append_number(bytes, value);
  }
  if (!header.start_time.empty()) {
    append_number(bytes, start_time_field);
    append_text(bytes, header.start_time);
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
  read_features(fields, header);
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
