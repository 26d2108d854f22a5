#include "discs/collisions.h"

#include <algorithm>
#include <numbers>

namespace kdt {
namespace {

/// Collisions slower than this share of the typical speed are elastic.
constexpr double slowest_bounce = 1e-3;
/// After so many wholly inelastic blows, or more of milder ones, no rebound is left to be lost.
constexpr double blows_to_settle = 32;
/// In a chain, an error shrinks by a factor of e in about as many rounds as it has discs.
constexpr int most_rounds_per_disc = 100;

double mass_of(const Site& site) { return site.radius * site.radius; }

double energy_of(std::span<const Site> sites) {
  double energy = 0;
  for (const Site& site : sites)
    energy += mass_of(site) * dot(site.motion.velocity, site.motion.velocity);
  return energy;
}

double separation_speed(std::span<const Site> sites, const Cluster::Contact& contact) {
  const Point second =
      contact.second == Cluster::wall ? Point{} : sites[contact.second].motion.velocity;
  return dot(second - sites[contact.first].motion.velocity, contact.normal);
}

/// Finds the pushes, none of them a pull, after which every contact parts at about a speed or
/// faster. This is projected Gauss-Seidel, over-relaxed as is best for a chain of the cluster's
/// depth.
bool push_apart(const Cluster& cluster, double parting, std::span<Site> sites) {
  const double relaxation = 2 / (1 + std::sin(std::numbers::pi / (cluster.depth + 1)));
  std::vector<double> pushes(cluster.contacts.size());
  for (int round = 0; round < most_rounds_per_disc * cluster.depth; ++round) {
    bool is_done = true;
    for (std::size_t i = 0; i < pushes.size(); ++i) {
      const Cluster::Contact& contact = cluster.contacts[i];
      const double lack = parting - separation_speed(sites, contact);
      is_done = is_done && (pushes[i] > 0 ? std::abs(lack) : lack) < parting / 8;
      const bool at_wall = contact.second == Cluster::wall;
      const double first_ease = 1 / mass_of(sites[contact.first]);
      const double second_ease = at_wall ? 0 : 1 / mass_of(sites[contact.second]);
      const double push = std::max(relaxation * lack / (first_ease + second_ease), -pushes[i]);
      pushes[i] += push;
      const auto shove = [&](int index, double change) {
        sites[index].motion.velocity = sites[index].motion.velocity + contact.normal * change;
      };
      shove(contact.first, -push * first_ease);
      if (!at_wall) shove(contact.second, push * second_ease);
    }
    if (is_done) return true;
  }
  return false;
}

}  // namespace

Collisions::Collisions(std::span<const MovingDisc> discs, const DiscOptions& options)
    : restitution_(options.restitution),
      container_centre_(options.container.value_or(Circle{}).centre),
      rattles_(discs.size()) {
  for (const MovingDisc& disc : discs)
    typical_speed_ += norm(disc.velocity) / static_cast<double>(discs.size());
}

double Collisions::parting_speed(double approach) const {
  return std::max(restitution_ * approach, std::min(approach, slowest_bounce * typical_speed_));
}

bool Collisions::collide(double time, int a, Site& first, int b, Site& second) {
  const Motion offset = second.motion - first.motion;
  const Point normal = offset.position * (1 / norm(offset.position));
  const double approach = std::max(-dot(offset.velocity, normal), 0.0);
  const Point change = normal * (approach + parting_speed(approach));
  const double first_share = second.radius * second.radius / areas_of(first, second);
  first.motion.velocity = first.motion.velocity - change * first_share;
  second.motion.velocity = second.motion.velocity + change * (1 - first_share);
  const bool first_rattles = rattles(time, a, first.radius, approach);
  return rattles(time, b, second.radius, approach) || first_rattles;
}

bool Collisions::rattles(double time, int disc, double radius, double approach) {
  Rattle& rattle = rattles_[disc];
  const bool had_room = (time - rattle.last_time) * approach >= touching_gap * radius;
  rattle = {time, had_room || restitution_ == 1 ? 0 : rattle.blows + 1};
  return rattle.blows * (1 - restitution_) > blows_to_settle * patience_;
}

/// A disc always leaves at some angle, or it would slide along the wall in endless bounces.
void Collisions::hit_wall(Site& site) const {
  const Point outward = site.motion.position - container_centre_;
  const Point normal = outward * (1 / norm(outward));
  Point& velocity = site.motion.velocity;
  const double approach = std::max(dot(velocity, normal), 0.0);
  const Point along = velocity - normal * dot(velocity, normal);
  const double parting = parting_speed(approach);
  const double speed = std::hypot(norm(along), parting);
  velocity = along - normal * std::max(parting, slowest_bounce * speed);
  velocity = velocity * (speed / norm(velocity));
}

bool Collisions::settle(Cluster& cluster) {
  double approach = 0;
  for (const Cluster::Contact& contact : cluster.contacts)
    approach = std::max(approach, -separation_speed(cluster.sites, contact));
  for (const int disc : cluster.discs) rattles_[disc].blows = 0;
  if (approach == 0) return false;
  // The whole cluster spreads no faster than two discs would part.
  const double parting = std::min(approach, slowest_bounce * typical_speed_) / cluster.depth;
  std::vector<Site> sites = cluster.sites;
  if (!push_apart(cluster, parting, sites) || energy_of(sites) > energy_of(cluster.sites)) {
    patience_ *= 2;
    return false;
  }
  patience_ = 1;
  cluster.sites = std::move(sites);
  return true;
}

}  // namespace kdt
