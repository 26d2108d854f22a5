#include <algorithm>
#include <cmath>
#include <filesystem>

#include <fmt/core.h>

#include "batch/job_folder.h"
#include "batch/joining.h"
#include "cli/anonymise.h"
#include "cli/command.h"
#include "kdt_support/csv_writer.h"
#include "study/study_page.h"

namespace kdt::cli {
namespace {

using batch::JobFolder;

struct Shard {
  /// Shard N of N is shard 0, so that tasks may be numbered from 0 or from 1.
  static Shard parse(const std::string& text) {
    const std::size_t slash = text.find('/');
    const double index = slash == std::string::npos ? -1 : parse_number(text.substr(0, slash));
    const double count = slash == std::string::npos ? 0 : parse_number(text.substr(slash + 1));
    if (index < 0 || index > count || count < 1 || count > 1e6 || index != std::floor(index) ||
        count != std::floor(count)) {
      throw UsageError("expected I/N, such as 3/10, with I from 0 to N");
    }
    return {static_cast<std::size_t>(index), static_cast<std::size_t>(count)};
  }
  bool has(std::size_t job) const { return job % count == index % count; }

  std::size_t index = 0;
  std::size_t count = 1;
};

class BatchCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Analyses many recordings and merges them into one safety study. The manifest is a table "
        "with the column input (a video, its folder or a tracks file) and, where known, scene, "
        "start_time and "
        "site. Videos of one site that follow each other without a gap are one recording. Finished "
        "work is skipped, unless --force is given. A failure is listed and the rest "
        "carry on; the exit status is then 1.");
    options.argument("MANIFEST", manifest_, "the table of recordings; paths start at its folder");
    options.value(
        "", "-- OPTION...", passed_on_,
        "options for kdt overlay or kdt conflicts; outputs go in each recording's folder");
    options.value("output,o", "FOLDER", results_, "where results go (default: MANIFEST-results)");
    options.custom(
        "shard", "I/N", [this](const std::string& text) { shard_ = Shard::parse(text); },
        "do only every Nth recording; the last shard to finish merges");
    options.flag("merge", merge_only_, "analyse nothing; merge what has finished");
    options.flag("apart", apart_,
                 "analyse adjoining videos separately, to share them among more shards");
    options.value("before", "FILE.html", before_, "an earlier study to show beside this one")
        .input();
    declare_heading(options, heading_);
    declare_anonymise(options, anonymise_);
    options.example("Study a week of recordings, with a detector:",
                    "kdt batch week.csv -o week -- --model yolox_nano");
    options.example("Do one task of a job array:",
                    "kdt batch week.csv -o week --shard $SLURM_ARRAY_TASK_ID/100");
  }

  void run(Context& context) override {
    if (!passed_on_.empty() && !passed_on_[0].starts_with('-'))
      throw UsageError("one argument too many: " + passed_on_[0]);
    if (results_.empty())
      results_ = std::filesystem::path(manifest_).replace_extension().string() + "-results";
    merges_any_options_ = merge_only_ && passed_on_.empty();
    const bool passes_anonymise = std::ranges::count(passed_on_, "--anonymise") > 0;
    if (anonymise_ && !passes_anonymise) passed_on_.emplace_back("--anonymise");
    anonymise_ = anonymise_ || passes_anonymise;
    if (!before_.empty()) check_earlier_study();
    std::vector<batch::Job> listed = batch::read_manifest(manifest_);
    const batch::PassedOptions options(passed_on_, listed);
    if (!apart_) listed = batch::join_adjoining(listed, options, results_);
    std::vector<JobFolder> jobs;
    jobs.reserve(listed.size());
    for (const batch::Job& job : listed) jobs.emplace_back(results_, job, options);

    std::size_t failed = merge_only_ ? 0 : analyse(context, jobs);
    const auto settled = [](const JobFolder& job) { return job.done() || job.failure(); };
    if (merge_only_ || shard_.count == 1) {
      failed = std::max(failed, merge(context, jobs));
    } else if (std::ranges::all_of(jobs, settled)) {
      merge(context, jobs);
    }
    if (failed > 0) {
      throw Error(fmt::format(
          "{}: {} of its recordings failed or are unfinished; run the command again to retry them",
          manifest_, failed));
    }
  }

 private:
  std::string page_name() const { return results_ + "/study.html"; }

  /// The merge would find these faults too, but only after all the work.
  void check_earlier_study() const {
    if (std::error_code ignored; std::filesystem::equivalent(before_, page_name(), ignored))
      throw Error(before_ + ": this batch would replace it; give -o another folder");
    const std::vector<StudyRecording> earlier = read_study(before_, page_name());
    if (anonymise_) check_anonymised(earlier, before_);
  }

  /// Gives the number of failures.
  std::size_t analyse(const Context& context, const std::vector<JobFolder>& jobs) const {
    std::size_t failed = 0;
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      if (!shard_.has(i)) continue;
      const bool ran = jobs[i].run(context.threads(), context.common().force);
      const auto failure = jobs[i].failure();
      if (failure) Context::warn(fmt::format("{} failed: {}", jobs[i].name(), *failure));
      if (!failure) {
        context.summarise(fmt::format("[{}/{}] {}: {}\n", i + 1, jobs.size(), jobs[i].name(),
                                      ran ? "done" : "done before, skipped"));
      }
      failed += failure.has_value();
    }
    return failed;
  }

  /// Gives the number of recordings that are missing from the study.
  std::size_t merge(const Context& context, const std::vector<JobFolder>& jobs) const {
    const batch::FileLock lock(results_ + "/lock");
    CommonOptions replacing = context.common();
    replacing.force = true;
    Context outputs(replacing, context.options());
    StudyPage page(outputs, page_name(), before_, heading_);
    CsvWriter failures(outputs.output(results_ + "/failures.csv").stream(), {"name", "cause"});
    std::vector<StudyRecording>& recordings = page.study().recordings;
    std::vector<std::string>& missing = page.study().missing;
    for (const JobFolder& job : jobs) {
      if (job.done(merges_any_options_)) {
        for (StudyRecording& recording : read_study(job.study_path(), page_name())) {
          // Its own study has the full path, which means nothing to whoever is sent this one.
          recording.name = job.name();
          append_recording(recordings, std::move(recording));
        }
        continue;
      }
      const std::string cause =
          job.failure().value_or("not analysed yet with these files and options");
      failures.text(job.name()).text(cause).end_row();
      missing.push_back(fmt::format("{} ({})", job.name(), cause));
    }
    if (std::error_code ignored;
        merge_only_ && recordings.empty() && std::filesystem::exists(page_name(), ignored)) {
      throw Error(fmt::format(
          "{}: no recording has finished with these files and options, so it is left as it is",
          page_name()));
    }
    if (anonymise_) check_anonymised(recordings, page_name());
    page.gather_clips();
    const StudySummary summary = page.write();
    outputs.commit();
    context.summarise(summary_line(page_name(), summary));
    return missing.size();
  }

  std::string manifest_;
  std::vector<std::string> passed_on_;
  std::string results_;
  std::string before_;
  StudyHeading heading_;
  Shard shard_;
  bool merge_only_ = false;
  bool apart_ = false;
  bool anonymise_ = false;
  /// --merge need not be told again what the recordings were analysed with.
  bool merges_any_options_ = false;
};

}  // namespace

std::unique_ptr<Command> make_batch_command() { return std::make_unique<BatchCommand>(); }

}  // namespace kdt::cli
