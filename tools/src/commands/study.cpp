#include <set>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/command.h"
#include "study/study_page.h"

namespace kdt::cli {
namespace {

/// The same for two studies of one recording, whatever their thresholds.
std::string identity_of(const report::Json& recording) {
  std::string identity;
  for (const char* key : {"name", "site", "start_time", "duration", "users_by_bin"})
    identity += report::json_text(recording.at(key), -1);
  return identity;
}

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
    study::StudyPage page(context, output_, before_);
    report::Json recordings = report::Json::array();
    std::set<std::string> seen;
    for (const std::string& input : inputs_) {
      report::Json own = report::Json::array();
      study::read_recordings(input, output_, own);
      for (report::Json& recording : own) {
        if (seen.insert(identity_of(recording)).second) {
          recordings.push_back(std::move(recording));
        } else {
          Context::warn(fmt::format("{}: its recording {} is in the study already, and counts once",
                                    input, recording.at("name").dump()));
        }
      }
    }
    const report::Json summary = page.write(std::move(recordings));
    context.commit();
    context.summarise(study::summary_line(output_, summary));
  }

 private:
  std::vector<std::string> inputs_;
  std::string output_;
  std::string before_;
};

}  // namespace

std::unique_ptr<Command> make_study_command() { return std::make_unique<StudyCommand>(); }

}  // namespace kdt::cli
