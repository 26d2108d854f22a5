#pragma once

#include <list>
#include <memory>
#include <string>
#include <vector>

#include "cli/options.h"
#include "kdt/camera.h"
#include "kdt/recording.h"
#include "kdt_support/output_folder.h"

namespace kdt::cli {

/// The options that every command takes.
struct CommonOptions {
  void declare(Options& options);

  /// 0 means one for each core.
  int threads = 0;
  bool quiet = false;
  bool verbose = false;
  bool force = false;
  bool help = false;
};

/// What a running command uses to reach files and the terminal.
class Context {
 public:
  Context(const CommonOptions& common, const Options& options);

  const CommonOptions& common() const { return common_; }
  const Options& options() const { return options_; }
  int threads() const { return common_.threads; }
  /// Whether the command line had this option.
  bool given(const std::string& name) const { return options_.given(name); }

  /// Writes a result to standard output, or to standard error if an output is "-". Adds no newline.
  void print(const std::string& text) const;
  /// As print(), for a summary of the work done, which --quiet leaves out.
  void summarise(const std::string& text) const;
  /// Prints "kdt: warning: ...". Any thread may call it.
  static void warn(const std::string& message);
  static WarningHandler warnings() { return warn; }

  /// The files of a recording, which no output may then replace. Nothing for a camera's address.
  std::optional<Recording> find_recording(const std::vector<std::string>& names,
                                          JoinOptions join = {});
  /// Opens a video of any kind: a file, a .kdt file, a folder, "-" or a camera's address. Reading
  /// from it shows progress.
  std::unique_ptr<VideoSource> open_video(const std::string& name, bool sound = true,
                                          CameraOptions camera = {});
  std::unique_ptr<VideoSource> open_video(const Recording& recording, bool sound) const;
  /// Shows progress while a source that was opened in another way is read.
  std::unique_ptr<VideoSource> with_progress(std::unique_ptr<VideoSource> source) const;

  /// Keeps outputs from replacing a file that the command line does not name as an input.
  void protect(const std::string& path) { inputs_.push_back(path); }
  /// Claims an output; do so before the long work. Write to its path() or stream(). It gets its
  /// name when the command returns, and is removed if the command throws, unless it is `live` and
  /// so cannot be made again.
  OutputFile& output(const std::string& name, bool live = false);
  /// As output(), for a folder that holds the file `marker`.
  OutputFolder& output_folder(const std::string& name, const std::string& marker);
  /// Where a file is now: an output does not have its name until it is committed.
  std::string present_path(const std::string& name) const;
  /// Claims an output and opens a video in it.
  std::unique_ptr<VideoWriter> create_video(const std::string& name, const VideoFormat& format,
                                            WriteOptions options = {});
  /// Gives every output its name.
  void commit();

  /// Runs the graph on --threads. Ctrl-C ends the stream early, and the command carries on to
  /// finish its files.
  void run(Graph& graph) const;
  /// The same for work that asks interrupted() by itself.
  static void run_until_interrupted(const std::function<void()>& work);
  static bool interrupted();

 private:
  CommonOptions common_;
  const Options& options_;
  std::vector<std::string> inputs_;
  std::list<OutputFile> outputs_;
  std::list<OutputFolder> folders_;
};

}  // namespace kdt::cli
