#include "kdt/cut.h"

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/kdt_output.h"

namespace kdt::cli {
namespace {

class CutCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Copies a stretch of .kdt files into one, with its sound and tracks, and without loss.");
    options.example("Keep the half minute around an event:",
                    "kdt cut north/ --from \"2024-05-01 08:29:50\" --to 08:30:20 -o event.kdt");
    options.argument("IN.kdt...", inputs_, "the file to cut, or a recording's files or folder");
    options.value("output,o", "OUT.kdt", output_, "the file to write").required();
    options
        .custom(
            "from", "CLOCK",
            [this](const std::string& text) { cut_.from = ClockTime::parse(text); },
            "where to begin; a recording without a clock starts at 00:00:00")
        .required();
    options
        .custom(
            "to", "CLOCK", [this](const std::string& text) { cut_.to = ClockTime::parse(text); },
            "where to stop; the frame at this time is left out")
        .required();
  }

  void run(Context& context) override {
    check_kdt_name(output_, "cut");
    const std::optional<Recording> files = context.find_recording(inputs_);
    if (!files) throw UsageError("cut reads .kdt files, not cameras");
    cut_.warn = Context::warnings();
    const CutResult cut = cut_recording(*files, context.output(output_).path(), cut_);
    context.commit();
    context.summarise(fmt::format(
        "{}: {} frames{}{}\n", output_, cut.frames, cut.start ? " from " + cut.start->text() : "",
        cut.lead_us > 0 ? fmt::format("; it begins {:.2f} s early, where decoding can start",
                                      static_cast<double>(cut.lead_us) / 1e6)
                        : ""));
  }

 private:
  std::vector<std::string> inputs_;
  std::string output_;
  CutOptions cut_;
};

}  // namespace

std::unique_ptr<Command> make_cut_command() { return std::make_unique<CutCommand>(); }

}  // namespace kdt::cli
