#include "study/study_page.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>

#include "kdt_support/unicode.h"
#include "report/page.h"
#include "study/study_fields.h"

namespace kdt::cli {
namespace {

namespace fs = std::filesystem;

std::string folder_name(const std::string& page) {
  if (page == "-") throw UsageError("a study has a folder beside it, so it needs a file's name");
  return fs::path(page).replace_extension().string() + "_files";
}

OutputFolder& claim_folder(Context& context, const std::string& page, const std::string& before) {
  if (!before.empty()) protect_study(context, before);
  return context.output_folder(folder_name(page), "study.json");
}

}  // namespace

std::string summary_line(const std::string& page, const StudySummary& summary) {
  std::string line =
      fmt::format("{}: recordings: {}, road users: {}, conflicts: {}", page, summary.recordings,
                  summary.total.road_users, summary.total.conflicts);
  if (summary.impacts > 0) line += fmt::format(", impacts among them: {}", summary.impacts);
  if (summary.confirmed + summary.rejected > 0)
    line += fmt::format(", confirmed: {}, rejected: {}", summary.confirmed, summary.rejected);
  for (const auto& [type, count] : summary.incidents)
    line += fmt::format(", {}: {}", name_of(type), count);
  return line + "\n";
}

void declare_heading(Options& options, StudyHeading& heading) {
  options.value("title", "TEXT", heading.title, "the study's title");
  options.value("client", "NAME", heading.client, "whom the study is for");
  options.value("author", "NAME", heading.author, "who made the study");
  options.value("notes", "TEXT", heading.notes, "remarks under the study's title");
}

void protect_study(Context& context, const std::string& page) {
  if (page != "-") context.protect(folder_name(page) + "/study.json");
}

void check_anonymised(const std::vector<StudyRecording>& recordings, const std::string& page) {
  for (const StudyRecording& recording : recordings) {
    // A plan has no pictures.
    if (recording.view.width == 0 ||
        std::ranges::count(recording.settings, "anonymise", &StudySetting::option) > 0)
      continue;
    throw Error(fmt::format(
        R"({}: the pictures of "{}" are not anonymised; analyse it again with --anonymise)", page,
        recording.name));
  }
}

StudyPage::StudyPage(Context& context, const std::string& name, const std::string& before,
                     StudyHeading heading)
    : name_(name),
      page_(context.output(name)),
      folder_(claim_folder(context, name, before)),
      study_{.folder = folder_.link_to(""), .heading = std::move(heading)} {
  if (!is_utf8(study_.folder)) {
    Context::warn(name +
                  ": its name is not UTF-8, so the page cannot link to its clips and tables; "
                  "choose another to have them");
  }
  if (before.empty()) return;
  const auto& earlier = study_.before.emplace(read_study(before, name));
  if (context.given("anonymise")) check_anonymised(earlier, before);
}

void StudyPage::gather_clips() {
  // A page that was renamed still has its clips in the folder of its old name.
  const auto is_in_folder = [&](const auto& subject) {
    return subject.clip && subject.clip->video.starts_with(study_.folder);
  };
  for (const StudyRecording& recording : study_.recordings) {
    if (std::ranges::none_of(recording.events, is_in_folder) &&
        std::ranges::none_of(recording.incidents, is_in_folder))
      continue;
    throw Error(
        fmt::format("{}: it holds the clips of an input; choose another name for the output",
                    folder_name(name_)));
  }
  const std::size_t lost =
      kdt::gather_clips(study_.recordings, name_, {folder_.path_of(""), study_.folder});
  if (lost > 0) {
    Context::warn(fmt::format(
        "{}: {} of its clips and pictures were not found; keep each page beside its _files folder",
        name_, lost));
  }
}

StudySummary StudyPage::write() {
  if (std::ranges::any_of(study_.recordings, lacks_journeys)) {
    Context::warn(name_ +
                  ": crossings, movements and speeds leave out the recordings that an older kdt "
                  "analysed; analyse them again to have them in");
  }
  write_study_tables(study_, folder_.path_of(""));
  const std::string data_path = folder_.path_of("study.json");
  OutputFile data(data_path, {});
  write_study(study_, data.stream());
  data.commit();

  StudySummary summary = summarise(study_.recordings);
  const Json fields = study_fields(study_, summary);
  std::ifstream text(data_path, std::ios::binary);
  report::write_page("study", fields["title"], fields, text, page_.stream());
  if (!text.eof()) throw Error(data_path + ": cannot read it back");
  return summary;
}

}  // namespace kdt::cli
