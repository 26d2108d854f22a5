#include "kdt/archive.h"

#include <deque>
#include <utility>

#include <fmt/core.h>

#include "archive/retimer.h"
#include "archive/seeking.h"
#include "archive/stored_clock.h"
#include "format/stream_header.h"
#include "media/container.h"

namespace kdt {
namespace {

Decoder open_decoder(const std::string& path, const ContainerReader& container,
                     DecoderOptions options) {
  if (options.warn) {
    options.warn = [path, warn = options.warn](const std::string& message) {
      warn(fmt::format("{}: {}", path, message));
    };
  }
  try {
    return Decoder(container.codec_header(), options);
  } catch (const UsageError& error) {
    throw UsageError(fmt::format("{}: {}", path, error.what()));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", path, error.what()));
  }
}

}  // namespace

struct ArchiveWriter::State {
  State(const std::string& path, const VideoFormat& format, const ClockedFile& file)
      : container(path, format, file.header, file.options) {}

  ContainerWriter container;
};

ArchiveWriter::ArchiveWriter(const std::string& path, const VideoFormat& format,
                             std::span<const std::uint8_t> header,
                             const ArchiveWriteOptions& options)
    : state_(std::make_unique<State>(path, format, ClockedFile(header, options))) {}

ArchiveWriter::~ArchiveWriter() = default;

void ArchiveWriter::push(Packet packet) { state_->container.push(std::move(packet)); }

void ArchiveWriter::flush() { state_->container.flush(); }

struct ArchiveReader::State {
  State(const std::string& file, ArchiveReadOptions read_options)
      : path(file),
        options(std::move(read_options)),
        container(file, {options.decoder.threads, options.sound, options.decoder.warn}),
        decoder(open_decoder(file, container, options.decoder)),
        format(decoder.format()),
        clock(stored_clock(container)) {
    format.sound = container.format().sound;
    if (options.frame_rate) {
      if (options.frame_rate->numerator < 1 || options.frame_rate->denominator < 1) {
        throw UsageError("the frame rate must be above zero");
      }
      format.frame_rate = *options.frame_rate;
      retimer.emplace(format.frame_rate);
    }
    if (options.start_us > 0) {
      seek_key(container, options.start_us, decoder);
      skip_packets(options.start_us, true);
    }
  }

  /// Passes over the packets before the last one that decoding can start with, at or before a time.
  void skip_packets(std::int64_t time_us, bool has_moved) {
    std::deque<Packet> kept;
    if (has_moved) waiting.clear();
    while (auto packet = next_packet()) {
      const bool is_later = packet->time_us > time_us + stored_time_error_us;
      if (!is_later && decoder.skip(*packet) && !kept.empty()) {
        kept.clear();
        has_moved = true;
      }
      kept.push_back(std::move(*packet));
      if (is_later) break;
    }
    waiting.insert(waiting.begin(), std::move_iterator(kept.begin()),
                   std::move_iterator(kept.end()));
    if (has_moved) decoder.restart();
  }

  std::optional<Packet> next_packet() {
    if (waiting.empty()) return container.next();
    Packet packet = std::move(waiting.front());
    waiting.pop_front();
    return packet;
  }

  void read_packet() {
    const Emit<Frame> keep = [this](Frame frame) {
      if (frame.time_us + frame.duration_us <= options.start_us + stored_time_error_us &&
          options.start_us > 0)
        return;
      if (frames_given == 0 && options.start_us > 0) first_time_us = frame.time_us;
      frame.time_us -= first_time_us;
      frame.index = frames_given++;
      if (retimer) {
        retimer->take(std::move(frame));
      } else {
        ready = std::move(frame);
      }
    };
    auto packet = next_packet();
    if (!packet) {
      decoder.flush(keep);
      finish();
    } else if (frames_given > 0 && options.duration_us &&
               packet->time_us - first_time_us >= *options.duration_us - stored_time_error_us) {
      finish();
    } else {
      decoder.push(std::move(*packet), keep);
    }
  }

  void finish() {
    ended = true;
    if (retimer) retimer->close();
    if (frames_given == 0) {
      throw Error(decoder.statistics().frames > 0
                      ? fmt::format("{}: it ends before {:.3f} s", path,
                                    static_cast<double>(options.start_us) / 1e6)
                      : fmt::format("{}: it holds no intact picture", path));
    }
    container_fault = decoder.statistics().faults == 0 && container.damaged();
    if (container_fault && !container.has_warned() && options.decoder.warn) {
      options.decoder.warn(
          fmt::format("{}: every picture is intact, but the header, the index or the stored tracks "
                      "are damaged or cut off",
                      path));
    }
  }

  std::string path;
  ArchiveReadOptions options;
  ContainerReader container;
  Decoder decoder;
  VideoFormat format;
  std::optional<ClockTime> clock;
  std::optional<Retimer> retimer;
  /// Read from the container, and not decoded yet.
  std::deque<Packet> waiting;
  std::optional<Frame> ready;
  std::int64_t frames_given = 0;
  std::int64_t first_time_us = 0;
  bool ended = false;
  bool container_fault = false;
};

ArchiveReader::ArchiveReader(const std::string& path, const ArchiveReadOptions& options)
    : state_(std::make_unique<State>(path, options)) {}

ArchiveReader::~ArchiveReader() = default;

const VideoFormat& ArchiveReader::format() const { return state_->format; }
CodecMode ArchiveReader::mode() const { return state_->decoder.mode(); }

int ArchiveReader::format_version() const {
  return read_stream_header(state_->container.codec_header()).version;
}

SourceInfo ArchiveReader::info() const {
  SourceInfo info = state_->container.info();
  const ArchiveReadOptions& options = state_->options;
  const std::int64_t rest_us =
      std::max<std::int64_t>(info.expected_duration_us - options.start_us, 0);
  info.expected_duration_us = std::min(rest_us, options.duration_us.value_or(rest_us));
  const std::optional<ClockTime>& clock = state_->clock;
  info.set_clock(clock ? std::optional(clock->after(options.start_us / 1e6)) : std::nullopt);
  return info;
}

DecodeStatistics ArchiveReader::statistics() const {
  DecodeStatistics statistics = state_->decoder.statistics();
  statistics.faults += state_->container_fault;
  return statistics;
}

void ArchiveReader::skip_to(std::int64_t time_us) {
  State& state = *state_;
  if (state.retimer) {
    // Frames in between need an unbroken stream.
    if (state.frames_given > 0) return;
    state.retimer->start_late();
  }
  time_us += state.first_time_us;
  const bool has_moved = state.container.seek_forwards(time_us);
  if (has_moved) seek_key(state.container, time_us, state.decoder);
  state.skip_packets(time_us, has_moved);
}

std::optional<Frame> ArchiveReader::next() {
  State& state = *state_;
  while (true) {
    auto frame =
        state.retimer ? state.retimer->next(state.decoder) : std::exchange(state.ready, {});
    if (frame || state.ended) return frame;
    state.read_packet();
  }
}

bool is_kdt_file(const std::string& path) { return matroska::holds_kdt_video(path); }

std::unique_ptr<VideoSource> open_video(const std::string& path, const ReadOptions& options) {
  if (!is_kdt_file(path)) return std::make_unique<VideoReader>(path, options);
  if (options.frame_rate)
    throw UsageError(path + ": a .kdt file keeps its own times; --rate is for other videos");
  return std::make_unique<ArchiveReader>(
      path, ArchiveReadOptions{{.threads = options.threads, .warn = options.warn}, options.sound});
}

Recording find_recording(const std::vector<std::string>& names, JoinOptions options) {
  if (!options.open) options.open = open_video;
  return Recording(names, std::move(options));
}

}  // namespace kdt
