#include "media/y4m.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <numeric>

#include <fmt/core.h>

#include "kdt_support/output_file.h"
#include "media/timeline.h"

namespace kdt {
namespace {

constexpr std::string_view magic = "YUV4MPEG2 ";
constexpr std::string_view frame_mark = "FRAME\n";
constexpr std::size_t max_header_bytes = 1024;
/// By Colour::chroma_location. An unknown location is written as the format's default.
constexpr std::array<std::string_view, 4> chroma_names{"420", "420mpeg2", "420jpeg", "420paldv"};

/// The next line with its newline. Peeks no further, so as not to wait on a pipe.
std::string_view peek_line(InputFile& file, std::size_t shortest) {
  std::string_view line;
  for (std::size_t length = shortest; length <= max_header_bytes; ++length) {
    line = file.peek(length);
    if (line.size() < length || line.back() == '\n') break;
  }
  return line;
}

void skip(InputFile& file, std::size_t bytes) {
  std::array<std::uint8_t, max_header_bytes> unused;
  file.read(std::span(unused).first(bytes));
}

/// The value of the header's field that starts with `tag`.
std::string_view field(std::string_view header, std::string_view tag) {
  const std::size_t start = header.find(" " + std::string(tag));
  if (start == std::string_view::npos) return {};
  header.remove_prefix(start + 1 + tag.size());
  return header.substr(0, header.find_first_of(" \n"));
}

int to_integer(std::string_view text) {
  int value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

std::optional<Rational> to_ratio(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const int numerator = to_integer(text);
  const int denominator = to_integer(text.substr(colon + 1));
  if (numerator <= 0 || denominator <= 0) return std::nullopt;
  const int common = std::gcd(numerator, denominator);
  return Rational{numerator / common, denominator / common};
}

class Y4mReader final : public VideoSource {
 public:
  Y4mReader(std::unique_ptr<InputFile> file, WarningHandler warn, std::optional<Rational> rate)
      : file_(std::move(file)), warn_(std::move(warn)) {
    const std::string header(peek_line(*file_, magic.size()));
    skip(*file_, header.size());
    parse(header, rate);
    const std::int64_t chroma = std::int64_t{(format_.width + 1) / 2} * ((format_.height + 1) / 2);
    frame_bytes_ = std::int64_t{format_.width} * format_.height + 2 * chroma;
    if (file_->peek(1).empty()) fail("there is no picture after the header");
  }

  const VideoFormat& format() const override { return format_; }

  SourceInfo info() const override {
    const std::int64_t frames = file_->size().value_or(0) / (frame_bytes_ + std::ssize(frame_mark));
    return {.container = "YUV4MPEG",
            .codec = "rawvideo",
            .pixel_format = "yuv420p",
            .expected_duration_us = frame_time_us(frames, format_.frame_rate),
            .video_bytes = file_->size().value_or(file_->position())};
  }

  std::optional<Frame> next() override {
    if (ended_) return std::nullopt;
    const std::string_view mark = peek_line(*file_, frame_mark.size());
    if (mark.empty()) return std::nullopt;
    if (!mark.starts_with("FRAME") || !mark.ends_with('\n')) return end("is damaged or cut short");
    skip(*file_, mark.size());
    auto picture = std::make_shared<Picture>(format_.width, format_.height);
    for (Plane& plane : picture->planes) {
      if (file_->read(plane.samples()) < plane.samples().size()) return end("ends early");
    }
    const std::int64_t index = count_++;
    const std::int64_t time_us = frame_time_us(index, format_.frame_rate);
    return Frame{.picture = std::move(picture),
                 .index = index,
                 .time_us = time_us,
                 .duration_us = frame_time_us(index + 1, format_.frame_rate) - time_us,
                 .colour = format_.colour,
                 .coded_bytes = frame_bytes_,
                 .key = true};
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error(fmt::format("{}: {}", file_->name(), cause));
  }

  std::nullopt_t end(std::string_view fault) {
    if (count_ == 0) fail(fmt::format("the file {}, before the first whole picture", fault));
    if (warn_)
      warn_(fmt::format("{}: the file {}, after {} pictures", file_->name(), fault, count_));
    ended_ = true;
    return std::nullopt;
  }

  void parse(std::string_view header, std::optional<Rational> rate) {
    if (!header.ends_with('\n')) fail("the Y4M header is cut short or too long");
    format_.width = to_integer(field(header, "W"));
    format_.height = to_integer(field(header, "H"));
    if (std::min(format_.width, format_.height) < 1 ||
        std::max(format_.width, format_.height) > max_picture_side) {
      fail(fmt::format("its pictures of {0}x{1} are outside the limits of 1x1 to {2}x{2}",
                       field(header, "W"), field(header, "H"), max_picture_side));
    }
    if (!rate) rate = to_ratio(field(header, "F"));
    if (rate && rate->value() <= 1000) {
      format_.frame_rate = *rate;
    } else if (warn_) {
      warn_(
          fmt::format("{}: it has no usable frame rate; assuming 25 frames a second, unless --rate "
                      "gives another",
                      file_->name()));
    }
    format_.pixel_aspect = to_ratio(field(header, "A")).value_or(Rational{});
    if (field(header, "I") == "t") format_.field_order = FieldOrder::top_first;
    if (field(header, "I") == "b") format_.field_order = FieldOrder::bottom_first;
    format_.colour.full_range = field(header, "XCOLORRANGE=") == "FULL";
    const auto location =
        std::ranges::find(chroma_names, field(header, "C")) - chroma_names.begin();
    format_.colour.chroma_location = location % chroma_names.size();
  }

  std::unique_ptr<InputFile> file_;
  WarningHandler warn_;
  VideoFormat format_;
  std::int64_t frame_bytes_ = 0;
  std::int64_t count_ = 0;
  bool ended_ = false;
};

class Y4mWriter final : public Sink<Frame> {
 public:
  Y4mWriter(const std::string& path, const VideoFormat& format, WarningHandler warn)
      : file_(path), name_(output_name(path)), rate_(format.frame_rate), warn_(std::move(warn)) {
    const std::size_t location = format.colour.chroma_location;
    file_.write(fmt::format("{}W{} H{} F{}:{} I{} A{}:{} C{} XCOLORRANGE={}\n", magic, format.width,
                            format.height, rate_.numerator, rate_.denominator,
                            "ptb"[static_cast<int>(format.field_order)],
                            format.pixel_aspect.numerator, format.pixel_aspect.denominator,
                            chroma_names[location == 1 || location == 3 ? location : 2],
                            format.colour.full_range ? "FULL" : "LIMITED"));
  }

  void push(Frame frame) override {
    if (count_ == 0) start_us_ = frame.time_us;
    const std::int64_t error_us = frame.time_us - start_us_ - frame_time_us(count_++, rate_);
    if (warn_ && std::abs(error_us) > 2 * frame_time_us(1, rate_)) {
      warn_(
          fmt::format("{}: Y4M has no timestamps, so the video's uneven timing is lost; .mkv and "
                      ".mp4 keep it",
                      name_));
      warn_ = nullptr;
    }
    file_.write(frame_mark);
    for (const Plane& plane : frame.picture->planes) file_.write(plane.samples());
  }

  void flush() override { file_.close(); }

 private:
  FileWriter file_;
  std::string name_;
  Rational rate_;
  WarningHandler warn_;
  std::int64_t start_us_ = 0;
  std::int64_t count_ = 0;
};

}  // namespace

bool is_plain_y4m(InputFile& file) {
  if (file.peek(magic.size()) != magic) return false;
  const std::string_view chroma = field(peek_line(file, magic.size()), "C");
  return chroma.empty() || std::ranges::find(chroma_names, chroma) != chroma_names.end();
}

std::unique_ptr<VideoSource> read_y4m(std::unique_ptr<InputFile> file, const WarningHandler& warn,
                                      std::optional<Rational> rate) {
  return std::make_unique<Y4mReader>(std::move(file), warn, rate);
}

std::unique_ptr<Sink<Frame>> write_y4m(const std::string& path, const VideoFormat& format,
                                       const WarningHandler& warn) {
  return std::make_unique<Y4mWriter>(path, format, warn);
}

}  // namespace kdt
