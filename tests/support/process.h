#pragma once

#include <functional>
#include <string>
#include <vector>

#include "support/folder.h"

namespace kdt::test {

using Arguments = std::vector<std::string>;

struct Outcome {
  /// The exit status, or 128 plus the signal that ended the program.
  int status = 0;
  std::string out;
  std::string err;
};

/// A program that runs in `folder`, without a shell. It is killed if the test ends first.
class Process {
 public:
  /// The program gets `channel`, if there is one, as its descriptors 3 and 4.
  Process(const Folder& folder, const Arguments& arguments, int channel = -1);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  /// What it has printed so far.
  std::string out() const { return logs_.read("out"); }
  std::string err() const { return logs_.read("err"); }
  Outcome wait();

 private:
  Folder logs_;
  int id_ = 0;
};

Outcome run(const Folder& folder, const Arguments& arguments);

/// The path of the built kdt. A test that uses it passes RUNS_KDT to kdt_add_test.
std::string kdt_program();
Outcome run_kdt(const Folder& folder, Arguments arguments);

/// Runs ffmpeg, quietly and replacing outputs, and gives its standard output. Throws if it fails.
std::string ffmpeg(const Folder& folder, Arguments arguments);

/// Splits at spaces: run_kdt(folder, words("encode in.mp4 -o out.kdt")).
Arguments words(const std::string& line);

/// If the program is not on the PATH, makes CTest list the test as skipped; the test then returns.
bool skipped_without(const std::string& program);

/// Polls until the condition holds; false if it still does not after the time given.
bool eventually(const std::function<bool()>& condition, double timeout_s = 60);

}  // namespace kdt::test
