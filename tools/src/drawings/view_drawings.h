#pragma once

#include "drawings/site_drawing.h"
#include "kdt/view.h"

namespace kdt::drawings {

/// A plan with a line between each two road users while they see each other.
class SightDrawing {
 public:
  Traffic& traffic() { return traffic_; }
  void add(const SightChange& change);
  Drawing finish(const std::string& name, const SightOptions& options) const;

 private:
  using Pair = std::pair<std::string, std::string>;
  struct Spell {
    Pair pair;
    Drawing::Interval when;
  };

  Traffic traffic_;
  std::vector<Spell> spells_;
  /// Indices of the spells that have not ended.
  std::map<Pair, std::size_t> open_;
};

/// The picture that one road user sees, with each swap marked as it happens.
class EyeDrawing {
 public:
  Traffic& traffic() { return traffic_; }
  void add(const ViewSwap& swap);
  Drawing finish(const std::string& name, const EyeOptions& options) const;

 private:
  struct Swap {
    double time_s;
    std::string id1;
    std::string id2;
    bool empty;
  };

  Traffic traffic_;
  std::vector<Swap> swaps_;
};

}  // namespace kdt::drawings
