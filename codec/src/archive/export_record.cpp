#include <filesystem>

#include <fmt/core.h>

#include "archive/seeking.h"
#include "kdt/archive.h"
#include "kdt/excerpt.h"
#include "kdt_support/coverage.h"
#include "media/digest.h"

namespace kdt {
namespace {

/// The frames that were taken from one file.
struct Taken {
  std::string path;
  std::int64_t first = 0;
  std::int64_t last = 0;
  std::int64_t first_us = 0;
  std::int64_t last_us = 0;
};

std::vector<Taken> frames_taken(const Recording& recording, const ExportFacts& facts) {
  const Coverage coverage(ArchiveReader(recording.files().front().path).format().frame_rate);
  std::vector<Taken> taken;
  RecordingPackets packets(recording);
  constexpr std::int64_t slack_us = 2 * stored_time_error_us;
  while (const std::optional<Packet> packet = packets.next()) {
    if (packet->time_us >= facts.to_us - slack_us && !taken.empty()) break;
    if (packet->time_us + coverage.shown_us(packet->duration_us) <= facts.from_us + slack_us)
      continue;
    if (taken.empty() || taken.back().path != packets.path())
      taken.push_back(
          {.path = packets.path(), .first = packets.number(), .first_us = packet->time_us});
    taken.back().last = packets.number();
    taken.back().last_us = packet->time_us;
  }
  return taken;
}

std::string identity(const std::string& role, const std::string& name, const std::string& path) {
  return fmt::format("{:9}{}\nBytes    {}\nSHA-256  {}\n", role, name,
                     std::filesystem::file_size(path), sha256_of_file(path));
}

}  // namespace

std::string export_record(const Recording& recording, const ExportFacts& facts) {
  const auto time_text = [&](std::int64_t time_us) {
    return facts.clock
               ? facts.clock->after(static_cast<double>(time_us - facts.from_us) / 1e6).iso_text()
               : fmt::format("{:.3f} s", static_cast<double>(time_us) / 1e6);
  };
  std::string text = identity("Export", facts.name, facts.path);
  for (const Taken& file : frames_taken(recording, facts)) {
    text += fmt::format("\n{}Frames   {} to {}, counted from 0\nTimes    {} to {}\n",
                        identity("Source", file.path, file.path), file.first, file.last,
                        time_text(file.first_us), time_text(file.last_us));
  }
  if (!facts.remarks.empty()) text += "\n";
  for (const std::string& remark : facts.remarks) text += remark + "\n";
  return text;
}

}  // namespace kdt
