#include "kinetic/predicates.h"

#include <vector>

namespace kdt {
namespace {

/// A number held without rounding, as a sum of doubles that grow in size and share no bits
/// (Shewchuk's expansions).
class Exact {
 public:
  static Exact difference(double a, double b) {
    Exact result;
    result.add(a);
    result.add(-b);
    return result;
  }

  int sign() const { return parts_.empty() ? 0 : sign_of(parts_.back()); }

  friend Exact operator+(Exact a, const Exact& b) {
    for (const double part : b.parts_) a.add(part);
    return a;
  }

  friend Exact operator-(Exact a, const Exact& b) {
    for (const double part : b.parts_) a.add(-part);
    return a;
  }

  friend Exact operator*(const Exact& a, const Exact& b) {
    Exact product;
    for (const double x : a.parts_) {
      for (const double y : b.parts_) {
        const double rounded = x * y;
        product.add(std::fma(x, y, -rounded));
        product.add(rounded);
      }
    }
    return product;
  }

 private:
  void add(double carry) {
    if (carry == 0) return;
    std::size_t kept = 0;
    for (const double part : parts_) {
      const double sum = carry + part;
      const double absorbed = sum - carry;
      const double lost = (carry - (sum - absorbed)) + (part - absorbed);
      if (lost != 0) parts_[kept++] = lost;
      carry = sum;
    }
    parts_.resize(kept);
    if (carry != 0) parts_.push_back(carry);
  }

  std::vector<double> parts_;
};

struct ExactVector {
  ExactVector(Point from, Point to)
      : x(Exact::difference(to.x, from.x)), y(Exact::difference(to.y, from.y)) {}

  Exact x;
  Exact y;
};

Exact dot(const ExactVector& a, const ExactVector& b) { return a.x * b.x + a.y * b.y; }
Exact cross(const ExactVector& a, const ExactVector& b) { return a.x * b.y - a.y * b.x; }

}  // namespace

int exact_orientation(Point a, Point b, Point c) {
  return cross(ExactVector(a, b), ExactVector(a, c)).sign();
}

int exact_in_circle(Point a, Point b, Point c, Point d) {
  const ExactVector p(d, a);
  const ExactVector q(d, b);
  const ExactVector r(d, c);
  return (dot(p, p) * cross(q, r) + dot(q, q) * cross(r, p) + dot(r, r) * cross(p, q)).sign();
}

int exact_length_order(Point a, Point b, Point c, Point d) {
  const ExactVector first(a, b);
  const ExactVector second(c, d);
  return (dot(first, first) - dot(second, second)).sign();
}

int exact_acuteness(Point a, Point apex, Point b) {
  return dot(ExactVector(apex, a), ExactVector(apex, b)).sign();
}

}  // namespace kdt
