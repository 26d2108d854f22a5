#include "conflicts/impacts.h"

#include <ranges>

#include "conflicts/classes.h"
#include "conflicts/encounters.h"

namespace kdt {
namespace {

constexpr double sample_step_s = 0.095;
/// The effect of a blow has shown by this long after it, and blows within it are one impact.
constexpr double aftermath_s = 1.5;
/// No error that matters puts those who touch further apart.
constexpr double widest_gap_m = 3;
/// A slower touch changes neither motion by enough to be seen.
constexpr double least_closing_mps = 3;
/// Below this a contact is not worth a row, whatever confidence is asked for.
constexpr double least_confidence = 0.2;
/// Smoothing draws a blow out, so it began at the first moment with this share of the best's
/// confidence.
constexpr double onset_share = 0.2;

Conflict as_one(const std::vector<Conflict>& moments) {
  const double confidence =
      std::ranges::max_element(moments, {}, &Conflict::confidence)->confidence;
  const auto is_part = [&](const Conflict& moment) {
    return moment.confidence >= onset_share * confidence;
  };
  Conflict impact = *std::ranges::find_if(moments, is_part);
  impact.end_s = std::ranges::find_if(moments | std::views::reverse, is_part)->time_s;
  impact.confidence = confidence;
  return impact;
}

}  // namespace

void ImpactFinder::add_contacts(const TrafficInstant& instant) {
  std::vector<Footprint> bodies;
  std::vector<Bounds> bounds;
  for (const RoadUser& user : instant.users) {
    const Footprint& body = bodies.emplace_back(footprint_of(user));
    bounds.emplace_back().cover(body.centre, body.radius() + widest_gap_m / 2);
  }
  for (auto [first, second] : meeting_pairs(bounds)) {
    if (is_pedestrian(instant.users[first]) && is_pedestrian(instant.users[second])) continue;
    if (length_of(bodies[first].velocity - bodies[second].velocity) < least_closing_mps ||
        gap_between(bodies[first], bodies[second]) > widest_gap_m)
      continue;
    const Point spot = touching_point(bodies[first], bodies[second]);
    if (!is_ahead(bodies[first], bodies[second], spot)) std::swap(first, second);
    Conflict& contact = contacts_.emplace_back(
        moment_of(instant.users[first], instant.users[second], instant.time_s, spot));
    contact.start_s = contact.end_s = instant.time_s;
    contact.ttc_s = 0;
    contact.impact = true;
  }
}

std::vector<Conflict> ImpactFinder::judge_until(double time_s, const Evidence& evidence) {
  for (; !contacts_.empty() && contacts_.front().time_s <= time_s; contacts_.pop_front()) {
    Conflict& contact = contacts_.front();
    contact.confidence = evidence.impact_confidence(contact);
    if (contact.confidence >= onset_share * least_confidence)
      blows_[std::minmax(contact.first.id, contact.second.id)].push_back(contact);
  }
  std::vector<Conflict> over;
  std::erase_if(blows_, [&](const auto& entry) {
    if (entry.second.back().time_s + aftermath_s >= time_s) return false;
    if (Conflict impact = as_one(entry.second); impact.confidence >= least_confidence)
      over.push_back(std::move(impact));
    return true;
  });
  return over;
}

std::vector<Conflict> ImpactFinder::push(const TrafficInstant& instant, const Evidence& evidence) {
  if (instant.time_s - sampled_s_ < sample_step_s) return {};
  sampled_s_ = instant.time_s;
  add_contacts(instant);
  return judge_until(instant.time_s - aftermath_s, evidence);
}

std::vector<Conflict> ImpactFinder::flush(const Evidence& evidence) {
  return judge_until(HUGE_VAL, evidence);
}

}  // namespace kdt
