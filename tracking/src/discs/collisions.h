#pragma once

#include <span>
#include <vector>

#include "discs/cell_geometry.h"
#include "kdt/discs.h"

namespace kdt {

/// Rims count as touching if they are apart by less than this share of the radii.
inline constexpr double touching_gap = 1e-4;

/// Discs that touch each other, directly or through others.
struct Cluster {
  static constexpr int wall = -1;
  struct Contact {
    /// Indices into `discs`; the second may be `wall`.
    int first;
    int second;
    /// The unit vector from the first towards the second.
    Point normal;
  };

  std::vector<int> discs;
  /// In the same order.
  std::vector<Site> sites;
  std::vector<Contact> contacts;
  /// The most discs in a chain from the first one.
  int depth = 1;
};

/// Gives discs that collide their new velocities. Masses go by area.
///
/// Inelastic blows among discs that touch only even their velocities out little by little: a row
/// of 30 takes 50,000. So a disc that rattles is noticed, and its whole cluster settled at once.
class Collisions {
 public:
  Collisions(std::span<const MovingDisc> discs, const DiscOptions& options);

  /// Returns whether either disc, of those indices, rattles.
  bool collide(double time, int a, Site& first, int b, Site& second);
  void hit_wall(Site& site) const;
  /// Makes the least change to the velocities by which all contacts part. Returns false, having
  /// changed nothing, if there is none, as when the discs are wedged.
  bool settle(Cluster& cluster);

 private:
  /// The blows that a disc has had with no room to move between them.
  struct Rattle {
    double last_time = 0;
    int blows = 0;
  };

  double parting_speed(double approach) const;
  bool rattles(double time, int disc, double radius, double approach);

  double restitution_;
  Point container_centre_;
  double typical_speed_ = 0;
  std::vector<Rattle> rattles_;
  /// Doubles with each failure to settle, so that few attempts are wasted.
  double patience_ = 1;
};

}  // namespace kdt
