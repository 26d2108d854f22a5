#pragma once

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "support/process.h"

namespace kdt::test {

inline void must(const Folder& folder, const std::string& line) {
  const Outcome outcome = run_kdt(folder, words(line));
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
}

inline nlohmann::json study_in(const Folder& folder, const std::string& name) {
  return nlohmann::json::parse(folder.read(name + "_files/study.json"));
}

/// For near_misses(): ten metres to 40 pixels, with a counting line across the road at x = -20.
inline constexpr const char* scene_with_line =
    R"({"kdt_scene": 1, "width": 160, "height": 120, "points": [
    {"pixel": [0, 110], "ground": [-35, -2]}, {"pixel": [160, 110], "ground": [5, -2]},
    {"pixel": [150, 10], "ground": [5, 28]}, {"pixel": [10, 10], "ground": [-35, 28]}],
    "lines": [{"name": "=<b>west", "from": [62, 120], "to": [62, 0]}]})";

}  // namespace kdt::test
