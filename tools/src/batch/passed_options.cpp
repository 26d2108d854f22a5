#include "batch/passed_options.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "cli/command.h"

namespace kdt::batch {
namespace {

/// A command's options, with the command that holds their targets.
struct Declared {
  explicit Declared(std::unique_ptr<cli::Command> made) : command(std::move(made)) {
    command->declare(options);
    common.declare(options);
  }

  const cli::Option* find(const std::string& spelling) const {
    const auto found = std::ranges::find_if(options.all(), [&](const cli::Option& option) {
      return !option.name.empty() &&
             (spelling == "--" + option.name ||
              (option.letter && spelling == std::string{'-', option.letter}));
    });
    return found == options.all().end() ? nullptr : &*found;
  }

  std::unique_ptr<cli::Command> command;
  cli::CommonOptions common;
  cli::Options options;
};

}  // namespace

PassedOptions::PassedOptions(const std::vector<std::string>& words, const std::vector<Job>& jobs) {
  Declared videos(cli::make_overlay_command());
  Declared tracks(cli::make_conflicts_command());
  for (auto word = words.begin(); word != words.end(); ++word) {
    const std::string spelling = word->substr(0, word->find('='));
    const cli::Option* for_videos = videos.find(spelling);
    // The output of kdt conflicts is the batch's own.
    const cli::Option* for_tracks =
        for_videos && for_videos->name == "output" ? nullptr : tracks.find(spelling);
    const cli::Option* option = for_videos ? for_videos : for_tracks;
    if (!option) {
      throw UsageError(
          fmt::format("{} is not an option of kdt overlay or of kdt conflicts", spelling));
    }
    // They would pass old events off as news, and leave their passwords in the results.
    if (option->name == "webhook" || option->name == "mqtt")
      throw UsageError(fmt::format("{} is for live cameras: a batch sends no alerts", spelling));
    Passed passed{option->name,          word->substr(std::min(spelling.size() + 1, word->size())),
                  option->is_output(),   for_videos != nullptr,
                  for_tracks != nullptr, option->is_input};
    if (!option->placeholder.empty() && spelling == *word && word + 1 != words.end())
      passed.value = *++word;
    if (passed.is_output) check_output(passed);
    const auto takes_it = [&](const Job& job) {
      return job.holds_tracks() ? for_tracks : for_videos;
    };
    if (std::ranges::none_of(jobs, takes_it)) {
      throw UsageError(fmt::format("{} is for {}, and the manifest lists none", spelling,
                                   for_videos ? "videos" : "track files"));
    }
    passed_.push_back(std::move(passed));
  }
  for (const auto& [declared, input] : {std::pair{&videos, "a.mp4"}, {&tracks, "a.csv"}}) {
    std::vector<std::string> line = for_job({.inputs = {{input}}}, "");
    line.emplace_back(input);
    declared->options.parse(line);
  }
}

void PassedOptions::check_output(const Passed& passed) {
  constexpr std::array own_files{"done.txt", "failed.txt", "lock", "log.txt", "-", ".", ".."};
  if (passed.name == "report" || passed.name == "conflicts")
    throw UsageError(fmt::format("a batch writes --{} for each recording by itself", passed.name));
  if (passed.value.find('/') != std::string::npos || std::ranges::count(own_files, passed.value)) {
    throw UsageError(fmt::format(
        "--{} {}: each recording writes this in its own folder, so give a plain, unused file name",
        passed.name, passed.value));
  }
}

std::vector<std::string> PassedOptions::for_job(const Job& job, const std::string& folder) const {
  std::vector<std::string> words;
  for (const Passed& passed : passed_) {
    if (!(job.holds_tracks() ? passed.for_tracks : passed.for_videos)) continue;
    std::string& word = words.emplace_back("--" + passed.name);
    if (!passed.value.empty())
      word += fmt::format("={}{}", passed.is_output ? folder + "/" : "", passed.value);
  }
  return words;
}

std::vector<std::string> PassedOptions::files_for(const Job& job) const {
  std::vector<std::string> files;
  for (const Passed& passed : passed_) {
    if (passed.is_input && (job.holds_tracks() ? passed.for_tracks : passed.for_videos))
      files.push_back(passed.value);
  }
  return files;
}

std::optional<std::string> PassedOptions::value_of(const std::string& name) const {
  const auto found = std::ranges::find(passed_, name, &Passed::name);
  return found == passed_.end() ? std::nullopt : std::optional(found->value);
}

}  // namespace kdt::batch
