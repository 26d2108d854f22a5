#pragma once

#include <cstdint>
#include <vector>

#include "kinetic/sweep.h"

namespace kdt {

/// An edge flips when its four corners become cocircular.
class DelaunaySweep : public Sweep {
 public:
  using Sweep::Sweep;

 protected:
  void watch_inner_edge(int edge) override;
  bool execute(int edge, Kind kind) override;
};

class HullSweep : public DelaunaySweep {
 public:
  using DelaunaySweep::DelaunaySweep;

 protected:
  bool shows(int edge) const override { return !quad(edge).is_finite(); }
};

/// A Delaunay edge is a Gabriel edge while the angles that face it, one or two, are acute. Each
/// angle has its own event, for the moment when it is right.
class GabrielSweep : public DelaunaySweep {
 public:
  using DelaunaySweep::DelaunaySweep;
  bool agrees_with(std::span<const Point> positions) const override;

 protected:
  void watch_triangle(int triangle) override;
  void renew_other(int edge) override { watch_angle(edge, acute_apex(edge)); }
  bool execute(int edge, Kind kind) override;
  bool shows(int edge) const override { return is_clear(edge) && is_clear(mesh().twin(edge)); }

 private:
  Certificate<2> acute_apex(int edge) const;
  void watch_angle(int edge, const Certificate<2>& acute);
  bool is_clear(int edge) const;

  /// Whether the angle that faces each half-edge is acute. Kept only for triangles that move.
  std::vector<std::uint8_t> acute_;
};

/// Whether the corner that faces a half-edge, if it is finite, is outside the diametral disc.
bool apex_is_clear(const HalfEdgeMesh& mesh, std::span<const Point> positions, int edge);

}  // namespace kdt
