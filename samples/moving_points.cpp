// Follows the Gabriel graph of three parked cars and one that drives between them.

#include <iostream>

#include <kdt/kinetic.h>

int main() {
  const auto print = [](const kdt::EdgeChange& change) {
    std::cout << "at " << change.time << " s, " << change.edge.id1 << " and " << change.edge.id2
              << (change.added ? " become neighbours\n" : " part\n");
  };
  kdt::KineticGraph graph({.kind = kdt::GraphKind::gabriel, .on_change = print});
  graph.insert({.id = 1, .position = {0, 4}});
  graph.insert({.id = 2, .position = {0, -4}});
  graph.insert({.id = 3, .position = {20, 4}});
  graph.insert({.id = 4, .position = {-10, 0}, .velocity = {5, 0}});
  graph.advance(3);

  // Points can turn, leave and arrive at any time.
  graph.set_velocity(4, {5, -2});
  graph.remove(1);
  graph.advance(6);

  for (const kdt::GraphEdge& edge : graph.edges())
    std::cout << "in the end, " << edge.id1 << " is next to " << edge.id2 << '\n';
  const kdt::KineticCounters counters = graph.counters();
  std::cout << counters.flips.executed + counters.others.executed << " events\n";
}
