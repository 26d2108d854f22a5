// Follows the road users in a fixed camera's video and counts them, with a sink of its own.

#include <iostream>
#include <set>

#include <kdt/traffic.h>
#include <kdt/video.h>

namespace {

struct Counter final : kdt::Sink<kdt::TrafficFrame> {
  void push(kdt::TrafficFrame item) override {
    for (const kdt::TrackedUser& user : item.users) ids.insert(user.id);
  }
  std::set<int> ids;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: count_road_users VIDEO\n";
    return 2;
  }
  kdt::VideoReader reader(argv[1], {.sound = false});
  const kdt::Scene scene{reader.format().width, reader.format().height};
  const auto detector = kdt::make_motion_detector(scene);
  const auto tracker = kdt::make_tracker(scene);
  Counter counter;

  kdt::Graph graph;
  graph.from(reader).then(*detector).then(*tracker).into(counter);
  graph.run();
  std::cout << counter.ids.size() << " road users\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
