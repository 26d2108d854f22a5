#include <mutex>
#include <tuple>

#include <fmt/core.h>

#include "cli/anonymise.h"
#include "cli/command.h"
#include "cli/recording.h"
#include "cli/shell_words.h"
#include "cli/still_output.h"
#include "kdt/archive.h"
#include "kdt/excerpt.h"
#include "kdt/stamp.h"

namespace kdt::cli {
namespace {

/// x264's quality for an export that is evidence: no loss that can be seen.
constexpr double evidence_crf = 12;

/// Keeps where the last frame ends.
struct EndWatch final : Sink<Frame> {
  void push(Frame frame) override { end_us = frame.time_us + frame.duration_us; }

  std::int64_t end_us = 0;
};

class SlowMotion final : public Stage<Frame, Frame> {
 public:
  explicit SlowMotion(int factor) : factor_(factor) {}

  void push(Frame frame, const Emit<Frame>& emit) override {
    frame.time_us *= factor_;
    frame.duration_us *= factor_;
    emit(std::move(frame));
  }

 private:
  int factor_;
};

class DecodeCommand final : public Command {
 public:
  void declare(Options& options) override {
    DecoderOptions& decoder = read_.decoder;
    options.describe(
        "Turns .kdt files into an ordinary video or a picture: .mp4, lossless .mkv, raw .y4m, .png "
        "or .jpg.");
    options.example("Make a video that browsers play:", "kdt decode junction.kdt -o junction.mp4");
    options.example("Cut out ten seconds:",
                    "kdt decode north.kdt -o event.mp4 --start 1:30 --duration 10");
    options.example(
        "Export an event from a folder of segments, as evidence:",
        "kdt decode north/ --from \"2024-05-01 08:29:50\" --to 08:30:20 --stamp -o event.mp4");
    options.example("Watch a near miss in slow motion:",
                    "kdt decode junction.kdt -o slow.mp4 --start 8 --duration 3 --slow 4");
    options.example("See the mesh:", "kdt decode junction.kdt -o mesh.mp4 --wireframe");
    options.argument("IN.kdt...", inputs_, "the file to decode, or a recording's files or folder");
    options
        .value("output,o", "OUT", output_,
               "the video or picture to write, or - for Y4M on standard output")
        .required();
    options.choice("render", decoder.render,
                   {{"interpolate", Render::interpolate}, {"warp", Render::warp}},
                   "mesh mode: how to draw; by default, as the encoder found better");
    options.flag("wireframe", decoder.wireframe, "draw the mesh over the pictures");
    options.custom(
        "from", "CLOCK", [this](const std::string& text) { from_ = ClockTime::parse(text); },
        "begin at this time on the recording's clock");
    options.custom(
        "to", "CLOCK", [this](const std::string& text) { to_ = ClockTime::parse(text); },
        "stop before this time on the recording's clock");
    options.flag("stamp", stamp_,
                 "draw the clock into the pictures, and list the sources in OUT.txt");
    declare_start(options, read_.start_us);
    options.custom(
        "duration", "TIME",
        [this](const std::string& text) {
          read_.duration_us = parse_microseconds(text);
          if (read_.duration_us == 0) throw UsageError("expected a time above zero");
        },
        "stop after this much of the video");
    options.custom(
        "size", "WxH",
        [&decoder](const std::string& text) {
          std::tie(decoder.width, decoder.height) = parse_size(text);
        },
        "draw mesh-mode files at this size, and scale hybrid ones to it");
    options.custom(
        "fps", "RATE", [this](const std::string& text) { read_.frame_rate = parse_rate(text); },
        "frames a second; those in between are made by moving the mesh");
    options.value("slow", "N", slowness_, "play this many times slower, smoothly and without sound")
        .range(1, 100);
    declare_no_sound(options, no_sound_);
    anonymise_.declare(options);
  }

  void run(Context& context) override {
    check_options(context);
    read_.sound = !no_sound_ && slowness_ == 1 && !is_still_name(output_);
    read_.decoder.threads = context.threads();
    read_.decoder.warn = [this](const std::string& message) { warn(message); };
    const JoinOptions join{.open = [this](const std::string& path, const ReadOptions& reading) {
      return open_whole(path, reading);
    }};
    std::optional<Recording> files = context.find_recording(inputs_, join);
    if (!files) throw UsageError("decode reads .kdt files, not cameras");
    const std::optional<Rational> shown_rate = choose_rates(files->files().front().path);

    std::unique_ptr<VideoSource> decoded;
    if (from_ || to_) {
      const ClockStretch stretch = stretch_of(*files, join);
      files = stretch.files;
      decoded = open_stretch(stretch, {.sound = read_.sound, .warn = read_.decoder.warn});
    } else {
      decoded = open_by_elapsed_time(*files);
    }
    if (is_still_name(output_)) decoded = first_part_of(std::move(decoded), 1);
    const SourceInfo info = decoded->info();
    const double skipped_s = static_cast<double>(info.skipped_us) / 1e6;
    const auto source =
        anonymise_.apply(context.with_progress(std::move(decoded)), files, skipped_s);
    VideoFormat format = source->format();
    format.frame_rate = shown_rate.value_or(format.frame_rate);
    const auto writer = create_output(context, format, info);
    OutputFile* record = stamp_ && output_ != "-" ? &context.output(output_ + ".txt") : nullptr;
    const auto stamp =
        stamp_ ? make_clock_stamp(format, info.clock.value_or(ClockTime{skipped_s})) : nullptr;

    SlowMotion slow_motion(slowness_);
    EndWatch end;
    Graph graph;
    Stream<Frame> frames = graph.from(*source);
    if (record) frames.into(end);
    if (stamp) frames = frames.then(*stamp);
    frames.then(slow_motion).into(*writer);
    context.run(graph);
    if (!record) return;
    record->stream() << export_record(*files,
                                      {output_, context.present_path(output_), info.skipped_us,
                                       info.skipped_us + end.end_us, info.clock, remarks(context)});
  }

 private:
  void check_options(const Context& context) const {
    if (!is_still_name(output_)) VideoWriter::check_name(output_);
    if ((from_ || to_) && context.given("start"))
      throw UsageError("--start counts from the beginning; give it or --from and --to, not both");
    if (to_ && read_.duration_us) throw UsageError("give --to or --duration, not both");
  }

  /// Sets the rate to decode at, and returns that of the output if it is another.
  std::optional<Rational> choose_rates(const std::string& first_path) {
    if (slowness_ == 1) return read_.frame_rate;
    const Rational shown =
        read_.frame_rate ? *read_.frame_rate : ArchiveReader(first_path).format().frame_rate;
    const std::int64_t faster = std::int64_t{shown.numerator} * slowness_;
    if (faster > INT32_MAX)
      throw UsageError("this file's frame rate cannot be multiplied; add --fps");
    read_.frame_rate = {static_cast<int>(faster), shown.denominator};
    return shown;
  }

  ClockStretch stretch_of(const Recording& files, const JoinOptions& join) const {
    // A picture of some later moment is not what was asked for.
    constexpr std::int64_t still_reach_us = 1'000'000;
    const std::optional<std::int64_t> length_us =
        is_still_name(output_) ? still_reach_us : read_.duration_us;
    ClockStretch stretch = find_stretch(files, from_, to_, join);
    if (!to_ && length_us) stretch.to_us = stretch.from_us + *length_us;
    return stretch;
  }

  /// One of several files. --start and --duration apply once they are joined.
  std::unique_ptr<VideoSource> open_whole(const std::string& path,
                                          const ReadOptions& reading) const {
    ArchiveReadOptions whole{read_.decoder, reading.sound};
    whole.frame_rate = read_.frame_rate;
    return std::make_unique<ArchiveReader>(path, whole);
  }

  std::unique_ptr<VideoSource> open_by_elapsed_time(const Recording& files) const {
    if (files.files().size() == 1 && !stamp_ && !anonymise_.wanted)
      return std::make_unique<ArchiveReader>(files.files().front().path, read_);
    auto video = files.open({.sound = read_.sound, .warn = read_.decoder.warn});
    return first_part_of(rest_of(std::move(video), read_.start_us, files.name()),
                         read_.duration_us.value_or(0));
  }

  std::unique_ptr<Sink<Frame>> create_output(Context& context, const VideoFormat& format,
                                             const SourceInfo& info) const {
    if (is_still_name(output_)) return create_still(context, output_, format);
    WriteOptions options{.clock = info.clock};
    if (stamp_) options.crf = evidence_crf;
    return context.create_video(output_, format, options);
  }

  void warn(const std::string& message) {
    Context::warn(message);
    const std::scoped_lock lock(mutex_);
    warnings_.push_back("Warning  " + message);
  }

  std::vector<std::string> remarks(const Context& context) const {
    std::vector<std::string> words{"kdt", "decode"};
    for (const Option& option : context.options().all()) {
      for (const std::string& value : option.given) {
        if (!option.name.empty()) words.push_back("--" + option.name);
        if (!value.empty()) words.push_back(value);
      }
    }
    std::vector<std::string> lines{"Program  kdt " KDT_VERSION, "Command  " + shell_line(words)};
    if (read_.frame_rate)
      lines.emplace_back("Warning  pictures between the sources' frames are estimates");
    lines.insert(lines.end(), warnings_.begin(), warnings_.end());
    return lines;
  }

  std::vector<std::string> inputs_;
  std::string output_;
  ArchiveReadOptions read_;
  std::optional<ClockTime> from_;
  std::optional<ClockTime> to_;
  int slowness_ = 1;
  bool stamp_ = false;
  bool no_sound_ = false;
  AnonymiseOptions anonymise_;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::unique_ptr<Command> make_decode_command() { return std::make_unique<DecodeCommand>(); }

}  // namespace kdt::cli
