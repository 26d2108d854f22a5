#pragma once

#include <algorithm>
#include <array>

namespace kdt {

/// A polynomial in time, with the constant coefficient first.
template <int Degree>
struct Polynomial {
  double operator[](int power) const { return coefficients[power]; }
  double& operator[](int power) { return coefficients[power]; }

  double operator()(double time) const {
    double value = coefficients[Degree];
    for (int power = Degree - 1; power >= 0; --power) value = value * time + coefficients[power];
    return value;
  }

  Polynomial<Degree - 1> derivative() const {
    Polynomial<Degree - 1> result;
    for (int power = 1; power <= Degree; ++power) result[power - 1] = power * coefficients[power];
    return result;
  }

  std::array<double, Degree + 1> coefficients{};
};

template <int A, int B>
inline Polynomial<std::max(A, B)> operator+(const Polynomial<A>& a, const Polynomial<B>& b) {
  if constexpr (A < B) {
    return b + a;
  } else {
    Polynomial<A> sum = a;
    for (int power = 0; power <= B; ++power) sum[power] += b[power];
    return sum;
  }
}

template <int A>
inline Polynomial<A> operator*(Polynomial<A> a, double factor) {
  for (double& coefficient : a.coefficients) coefficient *= factor;
  return a;
}

template <int A, int B>
inline Polynomial<std::max(A, B)> operator-(const Polynomial<A>& a, const Polynomial<B>& b) {
  return a + b * -1.0;
}

template <int A, int B>
inline Polynomial<A + B> operator*(const Polynomial<A>& a, const Polynomial<B>& b) {
  Polynomial<A + B> product;
#pragma GCC unroll 9
  for (int i = 0; i <= A; ++i) {
#pragma GCC unroll 9
    for (int j = 0; j <= B; ++j) {
      const bool is_first_term = i == 0 || j == B;
      product[i + j] = is_first_term ? a[i] * b[j] : product[i + j] + a[i] * b[j];
    }
  }
  return product;
}

}  // namespace kdt
