// Other programs' boxes: as a table, as JSON, and as the only file in a folder of YOLO labels.

#include <filesystem>

#include <unistd.h>

#include "fuzz/fuzz.h"
#include "kdt/traffic.h"

namespace {

namespace fs = std::filesystem;

void read_boxes(const std::string& path) {
  const auto reader = kdt::make_detection_reader(path);
  const kdt::Emit<kdt::TrafficFrame> discard = [](const kdt::TrafficFrame&) {};
  const auto picture = std::make_shared<kdt::Picture>(64, 48);
  constexpr std::int64_t step_us = 40'000;
  for (std::int64_t index = 0; index < 3; ++index)
    reader->push({.frame = {picture, index, index * step_us, step_us}}, discard);
  reader->flush(discard);
}

}  // namespace

void kdt::fuzz::test_one(Bytes input) {
  const std::string path = file_with(input);
  allowing_errors([&] { read_boxes(path); });
  const fs::path folder = fs::temp_directory_path() / ("kdt-labels-" + std::to_string(getpid()));
  fs::create_directory(folder);
  fs::create_symlink(path, folder / "video_1.txt");
  allowing_errors([&] { read_boxes(folder); });
  fs::remove_all(folder);
}
