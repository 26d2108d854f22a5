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
        "Merges safety studies that --report wrote, applies a review to them, or sets them beside "
        "an "
        "earlier one, without analysing anything again.");
    options.value("", "STUDY...", inputs_, "the pages to merge").required().input();
    options.value("output,o", "FILE.html", output_, "the page to write").required();
    options.value("before", "FILE.html", before_, "an earlier study to show beside them").input();
    options.value("review", "FILE.csv", reviews_, "verdicts and classes that a page has saved")
        .input();
    declare_heading(options, heading_);
    options.flag("anonymise", anonymise_, "refuse any page that was not made with --anonymise");
    options.example("Merge the days of a week:", "kdt study monday.html tuesday.html -o week.html");
    options.example("See what a new signal has changed:",
                    "kdt study june.html --before april.html -o change.html");
    options.example(
        "Make the copy that is handed in:",
        "kdt study week.html --review review.csv --client \"City of Leeds\" -o final.html");
  }

  void run(Context& context) override {
    for (const std::string& input : inputs_) protect_study(context, input);
    StudyPage page(context, output_, before_, heading_);
    Study& study = page.study();
    std::vector<StudyHeading> headings;
    for (const std::string& input : inputs_) {
      Study part = open_study(input, output_);
      if (anonymise_) check_anonymised(part.recordings, input);
      headings.push_back(std::move(part.heading));
      // Another page may have what one lacks.
      if (inputs_.size() == 1) study.missing = std::move(part.missing);
      for (StudyRecording& recording : part.recordings) add(std::move(recording), input, study);
    }
    inherit(headings, study.heading);
    for (const std::string& review : reviews_) apply(review, study);
    page.gather_clips();
    const StudySummary summary = page.write();
    context.commit();
    context.summarise(summary_line(output_, summary));
  }

 private:
  static void add(StudyRecording recording, const std::string& input, Study& study) {
    if (std::ranges::any_of(study.recordings,
                            std::bind_front(is_same_recording, std::cref(recording)))) {
      Context::warn(fmt::format("{}: its recording \"{}\" is in the study already, and counts once",
                                input, recording.name));
    } else {
      append_recording(study.recordings, std::move(recording));
    }
  }

  /// Fills in what was not given, where the pages agree on it.
  static void inherit(const std::vector<StudyHeading>& headings, StudyHeading& heading) {
    for (const auto field : {&StudyHeading::title, &StudyHeading::client, &StudyHeading::author,
                             &StudyHeading::notes}) {
      const std::string& first = headings.front().*field;
      if ((heading.*field).empty() &&
          std::ranges::count(headings, first, field) == std::ssize(headings))
        heading.*field = first;
    }
  }

  static void apply(const std::string& path, Study& study) {
    const std::vector<ReviewEntry> review = read_review(path);
    const std::vector<std::string> unknown = apply_review(review, study);
    if (unknown.empty()) return;
    Context::warn(fmt::format("{}: {} of its {} rows match nothing in this study, such as {}", path,
                              unknown.size(), review.size(), unknown[0]));
  }

  std::vector<std::string> inputs_;
  std::string output_;
  std::string before_;
  std::vector<std::string> reviews_;
  StudyHeading heading_;
  bool anonymise_ = false;
};

}  // namespace

std::unique_ptr<Command> make_study_command() { return std::make_unique<StudyCommand>(); }

}  // namespace kdt::cli
