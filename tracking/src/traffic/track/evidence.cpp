#include "traffic/track/evidence.h"

namespace kdt::traffic {
namespace {

/// Small networks give a real road user about these scores at least. Sizes are shares of the
/// picture's longer side.
constexpr double small_size_share = 0.02;
constexpr double small_score = 0.3;
constexpr double large_size_share = 0.08;
constexpr double large_score = 0.45;
/// A detector that is never sure, as at night, is believed near its own best, down to a floor.
constexpr double share_of_best = 0.7;
constexpr double least_strong_score = 0.2;

// Natural logarithms of odds. A clear detection or a journey of a few lengths gives about 0.99 by
// itself, and a borderline detection that never moves, such as a poster, about 0.5.
constexpr double prior_log_odds = -1.5;
constexpr double journey_log_odds = 6;
constexpr double log_odds_per_strength = 6;
constexpr double overlooked_log_odds = -4;
constexpr double nested_log_odds = -7;

/// False detections average up to this strength.
constexpr double false_strength = 0.7;
/// Going this far gives about two thirds of a journey's weight.
constexpr double journey_sizes = 1.2;
/// Being found in this share of the runs clears a track of being overlooked.
constexpr double enough_hit_share = 0.4;

}  // namespace

double ScoreScale::strength(const Detection& detection) const {
  const double largeness = std::log(size_of(detection.box) / (small_size_share * side_px_)) /
                           std::log(large_size_share / small_size_share);
  return detection.score / std::lerp(small_score, large_score, std::clamp(largeness, 0.0, 1.0));
}

bool ScoreScale::is_strong(const Detection& detection) const {
  return strength(detection) >= 1 ||
         detection.score >= std::max(share_of_best * best_score_, least_strong_score);
}

double Evidence::confidence(double detector_recall) const {
  // One run is added to those that were made, so that a lucky start proves little.
  const double tries = runs + 1.0;
  const double overlooked = std::max(runs - hits / enough_hit_share, 0.0) / tries;
  const double log_odds = prior_log_odds +
                          journey_log_odds * (1 - std::exp(-farthest_sizes / journey_sizes)) +
                          log_odds_per_strength * std::max(strength / tries - false_strength, 0.0) +
                          overlooked_log_odds * detector_recall * overlooked +
                          nested_log_odds * nested_s / std::max(seen_s, 1.0);
  return 1 / (1 + std::exp(-log_odds));
}

}  // namespace kdt::traffic
