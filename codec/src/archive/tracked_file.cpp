#include "archive/tracked_file.h"

#include "archive/stored_clock.h"

namespace kdt {
namespace {

/// Longer chunks are hardly smaller, and lose more to damage or to a kill.
constexpr std::int64_t usual_chunk_us = 5'000'000;
/// A camera's video waits for its chunk, and cannot be made again.
constexpr std::int64_t live_chunk_us = 1'000'000;

std::vector<Attachment> attachments_for(const Scene& scene, const std::optional<ClockTime>& start) {
  const auto bytes_of = [](const auto& text) {
    return std::vector<std::uint8_t>(text.begin(), text.end());
  };
  std::vector<Attachment> files{
      {traffic::stored_scene_name, "application/json", bytes_of(scene_text(scene))}};
  if (start)
    files.push_back({traffic::stored_clock_name, "text/plain", bytes_of(start->iso_text())});
  files.push_back({traffic::stored_tracks_name, "application/octet-stream",
                   bytes_of(traffic::stored_tracks_mark)});
  return files;
}

ContainerWriter open_container(const std::string& path, const VideoFormat& format,
                               std::span<const std::uint8_t> codec_header, const Scene& scene,
                               const TrackedArchiveOptions& options) {
  ClockedFile file(codec_header, options.file, options.start);
  // Each chunk goes to the disk as it ends, so the container need not be live as well.
  file.options.live = false;
  // The tracks know how much a cut has taken, so this one can be moved to match.
  file.options.attachments =
      attachments_for(scene, options.start ? options.start : options.file.clock);
  return {path, format, file.header, file.options};
}

}  // namespace

TrackedFile::TrackedFile(const std::string& path, const VideoFormat& format,
                         std::span<const std::uint8_t> codec_header, const Scene& scene,
                         const TrackedArchiveOptions& options)
    : container_(open_container(path, format, codec_header, scene, options)),
      chunk_us_(options.file.live ? live_chunk_us : usual_chunk_us) {}

void TrackedFile::add_packet(Packet packet) {
  const std::lock_guard lock(mutex_);
  packets_.push_back(std::move(packet));
  take_pairs();
}

void TrackedFile::add_tracks(TrafficFrame item) {
  item.frame.picture.reset();
  item.frame.sound.reset();
  item.foreground.reset();
  const std::lock_guard lock(mutex_);
  tracks_.push_back(std::move(item));
  take_pairs();
}

void TrackedFile::take_pairs() {
  for (; !packets_.empty() && !tracks_.empty(); packets_.pop_front(), tracks_.pop_front()) {
    // A cut or a seek begins at a key frame or an entry, and must find its tracks there.
    if (packets_.front().key || packets_.front().entry) write_chunk();
    chunk_.add(std::move(tracks_.front()));
    const Packet& last = cluster_.emplace_back(std::move(packets_.front()));
    if (chunk_.is_full() || last.time_us + last.duration_us - cluster_.front().time_us >= chunk_us_)
      write_chunk();
  }
}

void TrackedFile::write_chunk() {
  if (cluster_.empty()) return;
  container_.push_cluster(cluster_, chunk_.take());
  cluster_.clear();
}

void TrackedFile::end_stream() {
  const std::lock_guard lock(mutex_);
  if (--open_streams_ > 0) return;
  write_chunk();
  // Pictures whose tracks never came are still worth keeping, and a reader says what they lack.
  for (Packet& packet : packets_) container_.push(std::move(packet));
  container_.flush();
}

}  // namespace kdt
