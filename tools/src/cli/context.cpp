#include "cli/context.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "cli/signals.h"
#include "cli/terminal.h"
#include "kdt/archive.h"
#include "kdt_support/address.h"

namespace kdt::cli {
namespace {

bool same_name(const std::string& a, const std::string& b) {
  const auto full = [](const std::string& name) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(name, ignored), ignored);
  };
  return a == b || (!full(a).empty() && full(a) == full(b));
}

}  // namespace

void CommonOptions::declare(Options& options) {
  options.value("threads", "N", threads, "how many threads to use; 0 means one for each core")
      .range(0, 256);
  options.flag("force", force, "replace outputs that exist");
  options.flag("quiet,q", quiet, "show no progress and no summary");
  options.flag("verbose", verbose, "show the libraries' own messages");
  options.flag("help,h", help, "show this help");
}

Context::Context(const CommonOptions& common, const Options& options)
    : common_(common), options_(options) {
  for (const Option& option : options.all()) {
    if (option.is_input) inputs_.insert(inputs_.end(), option.given.begin(), option.given.end());
  }
  show_ffmpeg_log(common.verbose);
}

void Context::print(const std::string& text) const {
  const bool taken = std::ranges::any_of(outputs_, [](const OutputFile& file) {
    return file.name() == "-" || file.name() == "/dev/stdout";
  });
  show_result(text, !taken);
}

void Context::summarise(const std::string& text) const {
  if (!common_.quiet) print(text);
}

void Context::warn(const std::string& message) { show_message("warning", message); }

std::optional<Recording> Context::find_recording(const std::vector<std::string>& names,
                                                 JoinOptions join) {
  if (std::ranges::any_of(names, [](const std::string& name) { return is_camera_address(name); })) {
    if (names.size() > 1) throw UsageError("a camera cannot be joined to other videos");
    if (join.frame_rate) throw UsageError("--rate is for files; a camera is timed as it sends");
    return std::nullopt;
  }
  join.warn = warn;
  Recording recording = kdt::find_recording(names, std::move(join));
  for (const RecordingFile& file : recording.files()) protect(file.path);
  return recording;
}

std::unique_ptr<VideoSource> Context::open_video(const std::string& name, bool sound,
                                                 CameraOptions camera) {
  if (const auto recording = find_recording({name})) return open_video(*recording, sound);
  camera.read = {.threads = threads(), .sound = sound, .warn = warn};
  camera.should_stop = interrupted;
  return with_progress(open_camera(name, camera));
}

std::unique_ptr<VideoSource> Context::open_video(const Recording& recording, bool sound) const {
  return with_progress(recording.open({.threads = threads(), .sound = sound, .warn = warn}));
}

std::unique_ptr<VideoSource> Context::with_progress(std::unique_ptr<VideoSource> source) const {
  return common_.quiet ? std::move(source) : show_progress(std::move(source));
}

OutputFile& Context::output(const std::string& name, bool live) {
  for (const OutputFile& other : outputs_) {
    if (name != "/dev/null" && same_name(other.name(), name)) {
      throw UsageError(fmt::format("{}: two outputs have this name", output_name(name)));
    }
  }
  OutputFile& file = outputs_.emplace_back(name, OutputRules{common_.force, inputs_, warn});
  if (live) file.keep_on_failure();
  return file;
}

OutputFolder& Context::output_folder(const std::string& name, const std::string& marker) {
  return folders_.emplace_back(name, marker, OutputRules{common_.force, inputs_, warn});
}

std::string Context::present_path(const std::string& name) const {
  const auto output = std::ranges::find(outputs_, name, &OutputFile::name);
  return output == outputs_.end() ? name : output->path();
}

std::unique_ptr<VideoWriter> Context::create_video(const std::string& name,
                                                   const VideoFormat& format,
                                                   WriteOptions options) {
  VideoWriter::check_name(name);
  options.threads = threads();
  options.warn = warn;
  return std::make_unique<VideoWriter>(output(name, options.live).path(), format, options);
}

void Context::commit() {
  // A full disk shows itself before any file is replaced.
  for (OutputFile& file : outputs_) file.flush();
  for (OutputFolder& folder : folders_) folder.commit();
  for (OutputFile& file : outputs_) file.commit();
}

void Context::run(Graph& graph) const {
  const StopOnSignal stopper(graph);
  run_until_interrupted([&] { graph.run(threads()); });
}

void Context::run_until_interrupted(const std::function<void()>& work) {
  const bool stopped_before = interrupted();
  finish_on_signal();
  work();
  show_status("");
  if (interrupted() && !stopped_before) warn("interrupted; the results cover what was read so far");
}

bool Context::interrupted() { return stop_requested(); }

}  // namespace kdt::cli
