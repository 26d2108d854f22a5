#include <fmt/format.h>

#include "cli/command.h"
#include "cli/recording.h"
#include "kdt/tracked_archive.h"
#include "report/measurement_text.h"

namespace kdt::cli {
namespace {

/// Counts frames or packets.
template <class Item>
struct Tally final : Sink<Item> {
  void push(Item item) override {
    ++frames;
    key_frames += item.key;
    end_us = std::max(end_us, item.time_us + item.duration_us);
  }

  std::int64_t frames = 0;
  std::int64_t key_frames = 0;
  std::int64_t end_us = 0;
};

std::string ratio_text(Rational ratio, char between) {
  return fmt::format("{}{}{}", ratio.numerator, between, ratio.denominator);
}

/// Reads the source to its end, since headers' counts cannot be trusted.
template <class Item, class Reader>
Json describe(const Context& context, Reader& reader, const VideoFormat& format) {
  Tally<Item> tally;
  Graph graph;
  graph.from(reader).into(tally);
  context.run(graph);
  const SourceInfo info = reader.info();
  const double duration_s = static_cast<double>(tally.end_us) / 1e6;
  const std::optional<ClockTime>& start = info.clock;
  constexpr std::array field_orders{"progressive", "top field first", "bottom field first"};
  return {{"container", info.container},
          {"codec", info.codec},
          {"width", format.width},
          {"height", format.height},
          {"pixel_aspect", ratio_text(format.pixel_aspect, ':')},
          {"pixel_format", info.pixel_format},
          {"colour_matrix", format.colour.matrix},
          {"colour_primaries", format.colour.primaries},
          {"colour_transfer", format.colour.transfer},
          {"full_range", format.colour.full_range},
          {"field_order", field_orders.at(static_cast<std::size_t>(format.field_order))},
          {"frame_rate", ratio_text(format.frame_rate, '/')},
          {"frames", tally.frames},
          {"key_frames", tally.key_frames},
          {"duration", duration_s},
          {"bytes", info.video_bytes},
          {"kbps", duration_s > 0 ? static_cast<double>(info.video_bytes) / 125 / duration_s : 0.0},
          {"sound_tracks", info.sound_tracks},
          {"start_time", start ? Json(start->iso_text()) : Json()}};
}

std::string as_text(const Json& facts, int indent = 0) {
  std::string text;
  for (const auto& [key, value] : facts.items()) {
    std::string label = std::string(indent, ' ') + key;
    std::ranges::replace(label, '_', ' ');
    if (value.is_null()) continue;
    if (value.is_object()) {
      text += label + "\n" + as_text(value, indent + 2);
    } else if (value.is_number_float()) {
      text += fmt::format("{:22}{:.{}f}{}\n", label, value.get<double>(), key == "duration" ? 3 : 1,
                          key == "duration" ? " s" : "");
    } else if (value.is_boolean()) {
      text += fmt::format("{:22}{}\n", label, value.get<bool>() ? "yes" : "no");
    } else {
      text += fmt::format("{:22}{}\n", label,
                          value.is_string() ? value.get<std::string>() : value.dump());
    }
  }
  return text;
}

class InfoCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe("Describes a video or a .kdt file.");
    options.example("See what a file holds:", "kdt info junction.kdt");
    options.example("Check an archive for damage:", "kdt info junction.kdt --verify --quiet");
    options.argument("FILE...", inputs_, "the file to describe, or a recording's files or folder");
    declare_rate(options, join_);
    options.flag("json", json_, "print one JSON object");
    options.flag(
        "verify", verify_,
        "decode every picture and track, and exit with 1 if anything is damaged or missing");
  }

  void run(Context& context) override {
    const std::optional<Recording> files = context.find_recording(inputs_, join_);
    if (!files) throw UsageError("a camera cannot be described; record it first");
    const std::string& first = files->files().front().path;
    const bool is_one = files->files().size() == 1;
    Json facts{{"file", files->name()}};
    if (!is_one) facts["files"] = files->files().size();
    facts.update(is_one && !join_.frame_rate && is_kdt_file(first)
                     ? describe_archive(context, *files)
                     : describe_video(context, *files));
    if (is_kdt_file(first)) describe_analysis(*files, facts);
    if (verify_) facts["intact"] = faults_ == 0;
    if (json_) {
      context.print(json_text(facts));
    } else if (verify_) {
      context.summarise(as_text(facts));
    } else {
      context.print(as_text(facts));
    }
    if (verify_ && faults_ > 0) {
      throw Error(
          fmt::format("{}: it is damaged; decoding it recovers what is intact", files->name()));
    }
  }

 private:
  WarningHandler fault_handler() {
    return [this](const std::string& message) {
      ++faults_;
      Context::warn(message);
    };
  }

  Json describe_video(const Context& context, const Recording& files) {
    const auto source =
        context.with_progress(files.open({context.threads(), false, fault_handler()}));
    return describe<Frame>(context, *source, source->format());
  }

  Json describe_archive(const Context& context, const Recording& files) {
    const std::string& path = files.files().front().path;
    ArchiveReadOptions options{{.threads = context.threads(), .warn = Context::warnings()}, false};
    auto archive = std::make_unique<ArchiveReader>(path, options);
    const ArchiveReader& decoded = *archive;
    const auto source = context.with_progress(std::move(archive));
    PacketReader packets(path);
    Json facts = verify_ ? describe<Frame>(context, *source, source->format())
                         : describe<Packet>(context, packets, source->format());
    facts["format_version"] = decoded.format_version();
    facts["mode"] = decoded.mode() == CodecMode::mesh ? "mesh" : "hybrid";
    if (verify_) {
      const DecodeStatistics statistics = decoded.statistics();
      faults_ += statistics.faults;
      facts["entry_frames"] = statistics.entry_frames;
      facts["vertices_per_frame"] =
          static_cast<double>(statistics.vertices) / static_cast<double>(statistics.frames);
      facts["bytes_by_part"] = report::parts_as_json(statistics.bytes_by_part, facts["bytes"]);
    } else if (!packets.is_whole() && !Context::interrupted()) {
      Context::warn(fmt::format("{}: it is damaged or cut short; --verify tells where", path));
    }
    return facts;
  }

  void describe_analysis(const Recording& files, Json& facts) {
    facts["stored_tracks"] = false;
    try {
      auto stored = open_stored_analysis(files, verify_ ? fault_handler() : nullptr);
      if (!stored) return;
      while (stored->tracks->next() && verify_) {
      }
      if (stored->start) facts["start_time"] = stored->start->iso_text();
      facts["stored_tracks"] = true;
      facts["calibrated"] = stored->scene.calibration.has_value();
      facts["tracks_version"] = stored->tracks_version;
      facts["tracks_bytes"] = stored->tracks_bytes;
    } catch (const Error& error) {
      ++faults_;
      Context::warn(error.what());
    }
  }

  std::vector<std::string> inputs_;
  JoinOptions join_;
  bool json_ = false;
  bool verify_ = false;
  int faults_ = 0;
};

}  // namespace

std::unique_ptr<Command> make_info_command() { return std::make_unique<InfoCommand>(); }

}  // namespace kdt::cli
