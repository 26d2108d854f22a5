#include <algorithm>
#include <ostream>

#include <fmt/format.h>

#include "cli/command.h"
#include "cli/recording.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "compare/comparison_text.h"
#include "kdt_support/address.h"

namespace kdt::cli {
namespace {

std::vector<std::string> parse_names(const std::string& text,
                                     const std::vector<std::string>& known) {
  std::vector<std::string> names;
  for (const std::string& name : split_list(text)) {
    if (std::ranges::count(known, name) == 0) {
      throw UsageError(fmt::format("expected some of {}, with commas", fmt::join(known, ", ")));
    }
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

std::vector<double> parse_crfs(const std::string& text) {
  std::vector<double> crfs;
  for (const std::string& word : split_list(text)) crfs.push_back(parse_number(word));
  std::ranges::sort(crfs);
  if (crfs.front() == crfs.back() || crfs.front() < 1 || crfs.back() > 51) {
    throw UsageError("expected two or more numbers from 1 to 51, with commas");
  }
  return crfs;
}

class CompareCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Encodes a clip at several rates with kdt and with other codecs, and compares size, "
        "quality and speed. Every codec gets the same pictures and one thread, and is tuned for "
        "PSNR. One that is not installed is left out with a note.");
    options.argument("IN...", inputs_, "the video's files or folder, or - for a Y4M pipe");
    options.value("output,o", "FILE.html", page_, "write a page with curves and crops");
    options
        .custom(
            "against", "LIST",
            [this](const std::string& text) {
              rules_.peers = parse_names(text, peer_codec_names());
            },
            fmt::format("some of {}", fmt::join(peer_codec_names(), ", ")))
        .default_text = "xvid,x264,x265,av1,svt-av1";
    options
        .custom(
            "modes", "LIST",
            [this](const std::string& text) { modes_ = parse_names(text, {"hybrid", "mesh"}); },
            "kdt's modes")
        .default_text = "hybrid,mesh";
    options.choice("preset", encoder_.preset,
                   {{"fast", Preset::fast}, {"medium", Preset::medium}, {"slow", Preset::slow}},
                   "kdt's preset");
    options.flag("live", encoder_.live, "encode as kdt encode --live does");
    options
        .custom(
            "crf", "LIST", [this](const std::string& text) { rules_.crfs = parse_crfs(text); },
            "the rate points of kdt, x264 and x265")
        .default_text = "22,27,32,37";
    options.value("frames", "N", frames_, "use at most this many frames, from the start")
        .range(1, 1e6);
    options.flag("json", json_, "print JSON instead of a table");
    options.value("csv", "FILE", csv_, "write every rate point as CSV").table();
    options.flag("anonymise", anonymise_, "leave the pictures out of the page");
    declare_certificates(options, camera_);
    options.example("See how kdt does on your camera:", "kdt compare camera.mp4 -o codecs.html");
    options.example("Get one figure quickly:",
                    "kdt compare camera.mp4 --against x264 --modes hybrid --frames 100");
  }

  void run(Context& context) override {
    OutputFile* page = page_.empty() ? nullptr : &context.output(page_);
    OutputFile* csv = csv_.empty() ? nullptr : &context.output(csv_);
    rules_.ours.clear();
    for (const std::string& mode : modes_)
      rules_.ours.emplace_back(encoder_).mode =
          mode == "mesh" ? CodecMode::mesh : CodecMode::hybrid;
    rules_.max_frames = frames_;
    rules_.match_sizes = page != nullptr && !anonymise_;
    rules_.on_status = show_status;
    rules_.should_stop = stop_requested;
    const std::optional<Recording> files = context.find_recording(inputs_);
    const auto video = files ? context.open_video(*files, false)
                             : context.open_video(inputs_.front(), false, camera_);
    finish_on_signal();
    const Contest contest = run_contest(*video, rules_);
    for (const std::string& note : contest.notes) Context::warn(note);

    const Json json =
        compare::as_json(files ? files->name() : shown_name(inputs_.front()), contest);
    if (page) page->stream() << compare::as_page(contest, json, !anonymise_);
    if (csv) compare::write_csv(json, csv->stream());
    context.commit();
    context.print(json_ ? json_text(json) : compare::as_table(json));
  }

 private:
  std::vector<std::string> inputs_;
  CameraOptions camera_;
  std::string page_;
  std::string csv_;
  ContestOptions rules_;
  std::vector<std::string> modes_{"hybrid", "mesh"};
  EncoderOptions encoder_;
  int frames_ = 250;
  bool json_ = false;
  bool anonymise_ = false;
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace kdt::cli
