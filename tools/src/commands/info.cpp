#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "cli/command.h"
#include "cli/recording.h"
#include "kdt/excerpt.h"
#include "kdt/tracked_archive.h"
#include "kdt_support/coverage.h"
#include "report/measurement_text.h"

namespace kdt::cli {
namespace {

/// Counts frames or packets.
template <class Item>
struct Tally final : Sink<Item> {
  explicit Tally(Rational frame_rate) : coverage(frame_rate) {}

  void push(Item item) override {
    coverage.add(item.time_us, item.duration_us);
    ++frames;
    key_frames += item.key;
    end_us = std::max(end_us, item.time_us + item.duration_us);
  }

  Coverage coverage;
  std::int64_t frames = 0;
  std::int64_t key_frames = 0;
  std::int64_t end_us = 0;
};

std::string ratio_text(Rational ratio, char between) {
  return fmt::format("{}{}{}", ratio.numerator, between, ratio.denominator);
}

/// The stretches that were recorded, and the gaps between them. Their keys differ from the file's
/// own, which scripts find with grep.
Json describe_coverage(const Coverage& coverage, const std::optional<ClockTime>& start) {
  const auto span = [&](std::int64_t from_us, std::int64_t to_us) {
    const double from_s = static_cast<double>(from_us) / 1e6;
    const double to_s = static_cast<double>(to_us) / 1e6;
    return Json{{"start_s", from_s},
                {"duration_s", static_cast<double>(to_us - from_us) / 1e6},
                {"from", start ? Json(start->after(from_s).iso_text()) : Json()},
                {"to", start ? Json(start->after(to_s).iso_text()) : Json()}};
  };
  Json facts{{"hours_covered", 0.0}, {"covered", Json::array()}, {"gaps", Json::array()}};
  std::int64_t covered_us = 0;
  std::optional<std::int64_t> earlier_end_us;
  for (const auto& [from_us, to_us] : coverage.stretches()) {
    if (earlier_end_us) facts["gaps"].push_back(span(*earlier_end_us, from_us));
    facts["covered"].push_back(span(from_us, to_us));
    covered_us += to_us - from_us;
    earlier_end_us = to_us;
  }
  facts["hours_covered"] = static_cast<double>(covered_us) / 3.6e9;
  return facts;
}

/// Reads the source to its end, since headers' counts cannot be trusted. `final_info` is asked
/// then.
template <class Item>
Json describe(const Context& context, Source<Item>& reader, const VideoFormat& format,
              const std::function<SourceInfo()>& final_info) {
  Tally<Item> tally(format.frame_rate);
  Graph graph;
  graph.from(reader).into(tally);
  context.run(graph);
  const SourceInfo info = final_info();
  const double duration_s = static_cast<double>(tally.end_us) / 1e6;
  const std::optional<ClockTime>& start = info.clock;
  constexpr std::array field_orders{"progressive", "top field first", "bottom field first"};
  Json facts{
      {"container", info.container},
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
  facts.update(describe_coverage(tally.coverage, start));
  return facts;
}

std::string span_text(const Json& span) {
  const auto elapsed = [](double time_s) {
    const std::int64_t second = std::llround(time_s);
    return fmt::format("{}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
  };
  const auto clock = [&](const char* end) {
    return ClockTime::try_parse(span[end].get<std::string>()).value_or(ClockTime()).text();
  };
  const double start_s = span["start_s"];
  const double duration_s = span["duration_s"];
  return span["from"].is_null()
             ? fmt::format("{} to {}", elapsed(start_s), elapsed(start_s + duration_s))
             : fmt::format("{} to {} ({})", clock("from"), clock("to"), elapsed(duration_s));
}

std::string as_text(const Json& facts, int indent = 0) {
  std::string text;
  for (const auto& [key, value] : facts.items()) {
    std::string label = std::string(indent, ' ') + key;
    std::ranges::replace(label, '_', ' ');
    if (value.is_null()) continue;
    if (value.is_array()) {
      for (const Json& span : value)
        text += fmt::format("{:22}{}\n", std::exchange(label, ""), span_text(span));
    } else if (value.is_object()) {
      text += label + "\n" + as_text(value, indent + 2);
    } else if (value.is_number_float()) {
      text += fmt::format("{:22}{:.{}f}{}\n", label, value.get<double>(),
                          key == "duration" || key == "hours_covered" ? 3 : 1,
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
    const auto is_archive = [](const RecordingFile& file) { return is_kdt_file(file.path); };
    if (verify_ || !std::ranges::all_of(files.files(), is_archive))
      return describe<Frame>(context, *source, source->format(), [&] { return source->info(); });
    // Days of video are listed without decoding them.
    RecordingPackets packets(files, Context::warnings());
    return describe<Packet>(context, packets, source->format(), [&] {
      SourceInfo info = source->info();
      info.video_bytes = packets.video_bytes();
      return info;
    });
  }

  Json describe_archive(const Context& context, const Recording& files) {
    const std::string& path = files.files().front().path;
    ArchiveReadOptions options{{.threads = context.threads(), .warn = Context::warnings()}, false};
    auto archive = std::make_unique<ArchiveReader>(path, options);
    const ArchiveReader& decoded = *archive;
    const auto source = context.with_progress(std::move(archive));
    PacketReader packets(path);
    Json facts =
        verify_
            ? describe<Frame>(context, *source, source->format(), [&] { return source->info(); })
            : describe<Packet>(context, packets, source->format(), [&] { return packets.info(); });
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
