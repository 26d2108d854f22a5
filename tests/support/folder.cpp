#include "support/folder.h"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace kdt::test {

namespace fs = std::filesystem;

Folder::Folder() : path_(fs::temp_directory_path() / "kdt-test-XXXXXX") {
  if (!::mkdtemp(path_.data())) throw std::runtime_error("cannot create " + path_);
}

Folder::~Folder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string Folder::write(const std::string& name, const std::string& contents) const {
  std::ofstream file(*this / name, std::ios::binary);
  if (!(file << contents << std::flush)) throw std::runtime_error("cannot write " + name);
  return *this / name;
}

std::string Folder::read(const std::string& name) const { return read_file(*this / name); }

bool Folder::has(const std::string& name) const { return fs::exists(*this / name); }

std::vector<std::string> Folder::list() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(path_)) names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

std::string read_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream contents;
  contents << file.rdbuf();
  return contents.str();
}

}  // namespace kdt::test
