#pragma once

#include <vector>

#include "view/verdicts.h"

namespace kdt::view {

/// A road user that may be seen at some time in a window.
struct Prospect {
  const Body* target;
  bool may_leave_range;
  /// Among the near bodies.
  std::size_t index;
};

/// Judges the lines from one road user against the bodies near it, for a whole window at once.
/// Results are valid until the next call of the same function.
class Surroundings {
 public:
  explicit Surroundings(double range_m) : range_m_(range_m) {}

  /// Leaves out the targets that are out of range, or behind one body, throughout. The bodies are
  /// in the order of their left edges, and must outlast the next call.
  std::span<const Prospect> prospects(const Body& eye, std::span<const Body* const> near);
  /// The bodies that may at some time be in the way.
  std::span<const Body* const> suspects(const Prospect& prospect);

 private:
  void lay_out(const Body& eye);
  void judge_group(const Body& eye, std::size_t group);

  double range_m_;
  std::span<const Body* const> near_;
  std::vector<Sketches<group_size>> groups_;
  /// The targets that still have a group of bodies to pass, and their moves.
  std::vector<Prospect> waiting_;
  std::vector<Move<float>> moves_;
  std::vector<Verdicts> verdicts_;
  std::size_t waiting_count_ = 0;
  std::vector<Prospect> passed_;
  std::size_t passed_count_ = 0;
  /// A row for each near body, with a bit for each suspect of the line to it.
  std::vector<std::uint8_t> doubts_;
  static_assert(group_size <= 8);
  std::vector<const Body*> suspects_;
};

}  // namespace kdt::view
