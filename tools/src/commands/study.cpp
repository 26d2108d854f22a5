#include <algorithm>

#include <fmt/core.h>

#include "cli/command.h"
#include "study/study_page.h"

namespace kdt::cli {
namespace {

class StudyCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Merges safety studies that --report wrote, or sets them beside an earlier one, without "
        "analysing anything again. The new page plays the clips from where they are.");
    options.value("", "STUDY...", inputs_, "the pages to merge").required().input();
    options.value("output,o", "FILE.html", output_, "the page to write").required();
    options.value("before", "FILE.html", before_, "an earlier study to show beside them").input();
    options.example("Merge the days of a week:", "kdt study monday.html tuesday.html -o week.html");
    options.example("See what a new signal has changed:",
                    "kdt study june.html --before april.html -o change.html");
  }

  void run(Context& context) override {
    StudyPage page(context, output_, before_);
    std::vector<StudyRecording> recordings;
    for (const std::string& input : inputs_) {
      for (StudyRecording& recording : read_study(input, output_)) {
        if (std::ranges::any_of(recordings,
                                std::bind_front(is_same_recording, std::cref(recording)))) {
          Context::warn(
              fmt::format("{}: its recording \"{}\" is in the study already, and counts once",
                          input, recording.name));
        } else {
          recordings.push_back(std::move(recording));
        }
      }
    }
    const StudySummary summary = page.write(std::move(recordings));
    context.commit();
    context.summarise(summary_line(output_, summary));
  }

 private:
  std::vector<std::string> inputs_;
  std::string output_;
  std::string before_;
};

}  // namespace

std::unique_ptr<Command> make_study_command() { return std::make_unique<StudyCommand>(); }

}  // namespace kdt::cli
