#pragma once

#include <string>

#include <fmt/core.h>

namespace kdt::test {

/// Tracks with `count` rear-end near misses, `apart_s` apart. In each, one car stands at x = 0 and
/// another comes up at 10 m/s and vanishes when its TTC is 0.5 s, 0.6 s, ... 0.9 s, 0.5 s, ...
inline std::string near_misses(int count, double apart_s = 10, const std::string& id = "car",
                               const std::string& class_name = "car") {
  std::string table = "time,id,x,y,vx,vy,heading,length,width,class\n";
  for (int event = 0; event < count; ++event) {
    for (int step = 0; step <= 8; ++step) {
      const double time_s = event * apart_s + step * 0.25;
      const double x = -4 - (5 + event % 5) - (8 - step) * 2.5;
      table += fmt::format("{0},{1}a{2},0,{3},0,0,0,4,2,{5}\n{0},{1}b{2},{4},{3},10,0,0,4,2,{5}\n",
                           time_s, id, event, event % 7 * 4, x, class_name);
    }
  }
  return table;
}

}  // namespace kdt::test
