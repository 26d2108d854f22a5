#include "kdt_support/text_input.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>
#include <zlib.h>

#include "kdt/error.h"
#include "kdt_support/file.h"
#include "kdt_support/unicode.h"

namespace kdt {
namespace {

constexpr std::size_t chunk_bytes = 1 << 16;

/// A file's bytes, inflated if it is gzipped.
class ByteInput {
 public:
  explicit ByteInput(const std::string& path) : file_(path), gzipped_(file_.peek(2) == "\x1f\x8b") {
    constexpr int gzip_window = 16 + MAX_WBITS;
    if (gzipped_ && inflateInit2(&zlib_, gzip_window) != Z_OK) throw std::bad_alloc();
  }
  ~ByteInput() {
    if (gzipped_) inflateEnd(&zlib_);
  }
  ByteInput(const ByteInput&) = delete;
  ByteInput& operator=(const ByteInput&) = delete;

  const std::string& name() const { return file_.name(); }
  bool gzipped() const { return gzipped_; }
  /// Nothing for a pipe.
  std::optional<std::int64_t> stored_bytes() const { return file_.size(); }

  /// A whole chunk, unless the file ends.
  std::string read() {
    std::string bytes(chunk_bytes, '\0');
    const std::span into(reinterpret_cast<std::uint8_t*>(bytes.data()), bytes.size());
    bytes.resize(gzipped_ ? inflate_into(into) : file_.read(into));
    return bytes;
  }

 private:
  std::size_t inflate_into(std::span<std::uint8_t> into) {
    zlib_.next_out = into.data();
    zlib_.avail_out = into.size();
    while (zlib_.avail_out > 0) {
      if (zlib_.avail_in == 0) {
        zlib_.next_in = packed_.data();
        zlib_.avail_in = file_.read_some(packed_);
      }
      if (member_ended_) {
        // Several gzip files may have been joined, or one padded with zeros.
        if (zlib_.avail_in == 0 || *zlib_.next_in == 0) break;
        inflateReset(&zlib_);
      }
      const int result = inflate(&zlib_, Z_NO_FLUSH);
      member_ended_ = result == Z_STREAM_END;
      if (result != Z_OK && !member_ended_) {
        throw Error(fmt::format("{}: the gzip data is {}", name(),
                                result == Z_BUF_ERROR ? "cut short" : "damaged"));
      }
    }
    return into.size() - zlib_.avail_out;
  }

  InputFile file_;
  bool gzipped_;
  bool member_ended_ = false;
  z_stream zlib_{};
  std::array<std::uint8_t, chunk_bytes> packed_{};
};

void refuse_known_binary(const std::string& name, std::string_view start) {
  if (start.starts_with("PK\x03\x04") || start.starts_with("\xd0\xcf\x11\xe0")) {
    throw Error(fmt::format(
        "{}: this is a workbook or a zip archive; save or unpack the table as CSV", name));
  }
  if (start.starts_with("\x1a\x45\xdf\xa3") || start.starts_with("RIFF") ||
      start.starts_with("YUV4MPEG2") || start.substr(0, 8).ends_with("ftyp")) {
    throw Error(fmt::format(
        "{}: this is a video, not a table; kdt overlay --tracks makes tracks from it", name));
  }
  if (start.starts_with("\xfd"
                        "7zXZ") ||
      start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("BZh91AY")) {
    throw Error(fmt::format("{}: only gzip compression is read; unpack the file first", name));
  }
}

}  // namespace

struct TextInput::State {
  explicit State(std::string file) : path(std::move(file)), bytes(path) {
    const std::string start = bytes.read();
    refuse_known_binary(bytes.name(), start);
    utf16 = Utf16Decoder::detect(start);
    append(start);
    if (text.starts_with("\xef\xbb\xbf")) used = 3;
    if (text.substr(0, 256).find('\0') != std::string::npos) {
      throw Error(fmt::format("{}: this is not a text file", bytes.name()));
    }
  }

  void append(const std::string& chunk) {
    if (utf16) {
      utf16->decode(chunk, text);
    } else {
      text += chunk;
    }
  }

  /// False at the end of the file.
  bool fill() {
    text.erase(0, used);
    used = 0;
    const std::string chunk = bytes.read();
    append(chunk);
    return !chunk.empty();
  }

  std::string_view unread() const { return std::string_view(text).substr(used); }

  /// Finds it out without holding the text. False for a pipe, which cannot be read twice.
  bool is_known_to_exceed(std::size_t max_bytes) const {
    const std::optional<std::int64_t> stored_bytes = bytes.stored_bytes();
    if (!stored_bytes || path == "-") return false;
    if (!bytes.gzipped() && !utf16) return std::cmp_greater(*stored_bytes, max_bytes);
    State again(path);
    std::size_t total = 0;
    do {
      total += again.unread().size();
      again.used = again.text.size();
    } while (total <= max_bytes && again.fill());
    return total > max_bytes;
  }

  std::string path;
  ByteInput bytes;
  std::optional<Utf16Decoder> utf16;
  std::string text;
  std::size_t used = 0;
  std::int64_t line_number = 0;
};

TextInput::TextInput(const std::string& path) : state_(std::make_unique<State>(path)) {}
TextInput::TextInput(TextInput&&) noexcept = default;
TextInput& TextInput::operator=(TextInput&&) noexcept = default;
TextInput::~TextInput() = default;

const std::string& TextInput::name() const { return state_->bytes.name(); }
std::int64_t TextInput::line_number() const { return state_->line_number; }

std::string_view TextInput::peek(std::size_t bytes) {
  while (state_->unread().size() < bytes && state_->fill()) {
  }
  return state_->unread().substr(0, bytes);
}

std::string_view TextInput::read() {
  peek(1);
  const std::string_view piece = state_->unread();
  state_->used += piece.size();
  return piece;
}

std::string TextInput::read_all(std::size_t max_bytes) {
  const auto refuse = [&] {
    throw Error(fmt::format("{}: it is larger than the limit of {} bytes", name(), max_bytes));
  };
  if (state_->is_known_to_exceed(max_bytes)) refuse();
  std::string all;
  for (std::string_view piece = read(); !piece.empty(); piece = read()) {
    if (all.size() + piece.size() > max_bytes) refuse();
    all += piece;
  }
  return all;
}

bool TextInput::read_line(std::string& line) {
  State& state = *state_;
  std::size_t length = 0;
  do {
    const std::string_view unread = state.unread();
    while (length < unread.size() && unread[length] != '\n' && unread[length] != '\r') ++length;
    if (length > max_line_bytes) {
      throw Error(fmt::format("{}: line {} is longer than the limit of {} bytes", name(),
                              state.line_number + 1, max_line_bytes));
    }
  } while (length == state.unread().size() && state.fill());
  if (state.unread().empty()) return false;
  line = state.unread().substr(0, length);
  state.used += length;
  const std::string_view ending = peek(2);
  state.used += ending == "\r\n" ? 2 : std::min<std::size_t>(ending.size(), 1);
  ++state.line_number;
  if (!is_utf8(line)) line = from_windows_1252(line);
  return true;
}

}  // namespace kdt
