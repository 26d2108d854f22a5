#include <ostream>

#include "cli/command.h"
#include "kdt/archive.h"
#include "kdt_support/address.h"
#include "report/quality_page.h"

namespace kdt::cli {
namespace {

struct FrameList final : Sink<MeasuredFrame> {
  void push(MeasuredFrame frame) override { frames.emplace_back(frame); }
  std::vector<report::FrameFigures> frames;
};

class ReportCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Compares a video with its original, frame by frame, and gives PSNR, SSIM, size, bitrate "
        "and compression ratio. Frames are paired by time where both have timestamps, and figures "
        "are pooled as FFmpeg's "
        "psnr and ssim filters pool them. Sound does not count towards the size.");
    options.argument("REFERENCE", reference_,
                     "the original video or its folder, or - for a Y4M pipe");
    options.argument("DISTORTED", distorted_,
                     "the compressed video: a .kdt file, any other, or a folder");
    options.flag("json", json_, "print JSON instead of a table");
    options.flag("per-frame", per_frame_, "print each frame's figures too");
    options.value("csv", "FILE", csv_, "write each frame's figures as CSV").table();
    options.value("output,o", "FILE.html", page_, "write a page with charts and the worst frames");
    options.flag("scale", scale_, "scale the distorted video to the size of the reference");
    options.flag("anonymise", anonymise_, "leave the pictures out of the page");
    options.example("See what encoding has cost:", "kdt report camera.mp4 camera.kdt");
    options.example("See where it was worst, and where the bits went:",
                    "kdt report camera.mp4 camera.kdt -o quality.html");
    options.example("Keep the figures for a script:",
                    "kdt report camera.mp4 small.mp4 --json --csv frames.csv");
  }

  void run(Context& context) override {
    if (reference_ == "-" && distorted_ == "-") throw UsageError("only one video can be a pipe");
    const std::optional<Recording> copy = context.find_recording({distorted_});
    if (!copy || is_camera_address(reference_))
      throw UsageError("a camera cannot be compared; record it first");
    const ReadOptions quietly{.threads = context.threads(), .sound = false, .warn = Context::warn};
    NamedVideo reference{reference_, context.open_video(reference_, false)};
    NamedVideo distorted{distorted_, copy->open(quietly)};
    const auto* archive = dynamic_cast<const ArchiveReader*>(distorted.source.get());
    FramePairs pairs(std::move(reference), std::move(distorted), scale_, Context::warn);
    QualityMeter meter;
    QualitySummary summary(csv_.empty() ? nullptr : &context.output(csv_).stream());
    FrameList list;
    report::QualityPage page(pairs.format());
    OutputFile* page_file = page_.empty() ? nullptr : &context.output(page_);

    Graph graph;
    const auto measured = graph.from(pairs).then(meter);
    measured.into(summary);
    if (per_frame_) measured.into(list);
    if (page_file) measured.into(page);
    context.run(graph);

    report::Findings result{summary.result(pairs)};
    if (archive) result.bytes_by_part = archive->statistics().bytes_by_part;
    if (page_file) page_file->stream() << page.render(result, !anonymise_);
    context.commit();
    context.print(json_ ? json_text(as_json(result, list.frames)) : as_table(result, list.frames));
  }

 private:
  std::string reference_;
  std::string distorted_;
  std::string csv_;
  std::string page_;
  bool json_ = false;
  bool per_frame_ = false;
  bool scale_ = false;
  bool anonymise_ = false;
};

}  // namespace

std::unique_ptr<Command> make_report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace kdt::cli
