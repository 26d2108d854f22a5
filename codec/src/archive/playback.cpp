#include "archive/playback.h"

#include <utility>

#include "archive/stored_clock.h"
#include "kdt/tracked_archive.h"
#include "media/timeline.h"
#include "traffic/seekable_tracks.h"

namespace kdt {
namespace {

std::vector<std::uint8_t> codec_header_of(matroska::File& file, const std::string& path) {
  if (file.size() == 0) throw Error(path + ": the file is empty");
  if (!matroska::kdt_track_entry(file))
    throw Error(path + ": this is not a .kdt file, or its header is damaged");
  return matroska::kdt_codec_header(path);
}

}  // namespace

Playback::Playback(const std::string& path, WarningHandler warn)
    : path_(path),
      warn_(std::move(warn)),
      file_(path),
      header_(codec_header_of(file_, path)),
      decoder_(open_decoder()),
      facts_(read_facts()),
      screened_(file_),
      queue_({path, facts_.format.frame_rate, facts_.end_us, facts_.sound.has_value(), warn_}) {}

std::unique_ptr<Decoder> Playback::open_decoder() const {
  DecoderOptions options{.wireframe = wireframe_, .threads = 1};
  if (warn_) options.warn = [this](const std::string& message) { warn_(path_ + ": " + message); };
  try {
    return std::make_unique<Decoder>(header_, options);
  } catch (const Error& error) {
    throw Error(path_ + ": " + error.what());
  }
}

Playback::Facts Playback::read_facts() {
  matroska::VideoBlocks blocks(file_);
  const auto block = blocks.next();
  if (!block) throw Error(path_ + ": it holds no intact picture");
  const std::string bytes = file_.body_of(block->packet, matroska::max_element_bytes);
  Packet first{.bytes = {bytes.begin(), bytes.end()}, .time_us = block->time_us};
  first.key = decoder_->skip(first);
  const VideoFormat& format = decoder_->format();
  return {format, blocks.track_number(), matroska::video_end_us(file_, format.frame_rate),
          stored_clock(header_, &first, matroska::stated_start(file_)),
          matroska::first_sound_track(file_)};
}

void Playback::seek(std::int64_t time_us, bool from_first_packet, bool wireframe) {
  if (std::exchange(wireframe_, wireframe) != wireframe) decoder_ = open_decoder();
  sought_us_ = time_us;
  starts_at_first_packet_ = from_first_packet;
  queue_.restart(from_first_packet ? 0 : time_us);
  undecoded_.clear();
  packets_ended_ = false;
  frame_ = {};
}

void Playback::add_packet(Packet packet, std::int64_t position) {
  if (!packet.bytes.empty()) queue_.add(std::move(packet), screened_.damage_at(position));
}

void Playback::pass_over(Packet packet) {
  const bool is_later = packet.time_us > sought_us_.value_or(0) + matroska::rounding_us;
  if (!is_later && decoder_->skip(packet) && !undecoded_.empty()) {
    undecoded_.clear();
    starts_at_first_packet_ = false;
  }
  undecoded_.push_back(std::move(packet));
  if (is_later) end_seeking();
}

void Playback::end_seeking() {
  sought_us_.reset();
  // Only a new decoder notices that the first frames are missing.
  if (starts_at_first_packet_) {
    decoder_ = open_decoder();
  } else {
    decoder_->restart();
  }
}

Playback::Step Playback::finish() {
  decoder_->flush([](const Frame&) {});
  if (!frame_.picture) throw Error(path_ + ": it holds no intact picture");
  return Step::ended;
}

Playback::Step Playback::step() {
  while (sought_us_ || undecoded_.empty()) {
    if (queue_.is_short() && !packets_ended_) return Step::needs_packet;
    auto packet = queue_.take();
    if (packet && packet->duration_us == 0)
      packet->duration_us = frame_time_us(1, facts_.format.frame_rate);
    if (!packet && !sought_us_) return finish();
    if (!packet) {
      end_seeking();
    } else if (sought_us_) {
      pass_over(std::move(*packet));
    } else {
      undecoded_.push_back(std::move(*packet));
    }
  }
  Step step = Step::working;
  decoder_->push(std::move(undecoded_.front()), [&](Frame frame) {
    frame_ = std::move(frame);
    step = Step::gave_frame;
  });
  undecoded_.pop_front();
  return step;
}

std::optional<PlayedTracks> open_played_tracks(const std::string& path,
                                               const WarningHandler& warn) {
  if (matroska::File file(path); warn && matroska::outline_of(file).damaged)
    warn(path + ": the header, the index or the stored tracks are damaged or cut off");
  auto stored = open_stored_analysis(path, warn);
  if (!stored) return std::nullopt;
  const std::shared_ptr<const Source<TrafficFrame>> tracks = std::move(stored->tracks);
  const auto open = [path, tracks](std::int64_t time_us) {
    if (const auto* seekable = dynamic_cast<const traffic::SeekableTracks*>(tracks.get()))
      return seekable->from(time_us);
    // Those of version 1 can only be read from their start.
    auto again = open_stored_analysis(path);
    if (!again) throw Error(path + ": it has changed since it was opened");
    return std::move(again->tracks);
  };
  return PlayedTracks{{std::move(stored->scene), open}, stored->start};
}

}  // namespace kdt
