#pragma once

#include <string>
#include <vector>

namespace kdt::test {

/// A temporary folder that goes, with its contents, when the test ends.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  const std::string& path() const { return path_; }
  /// The full path of a file in it.
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }
  /// Writes a file and gives its full path.
  std::string write(const std::string& name, const std::string& contents) const;
  std::string read(const std::string& name) const;
  bool has(const std::string& name) const;
  /// The names in it, sorted.
  std::vector<std::string> list() const;

 private:
  std::string path_;
};

std::string read_file(const std::string& path);

}  // namespace kdt::test
