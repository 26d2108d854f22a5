#include <catch2/catch.hpp>

#include "kinetic/certificates.h"
#include "kinetic/event_queue.h"
#include "tracking/kinetic/reference.h"

namespace {

using kdt::never;
using kdt::Polynomial;

kdt::Certificate<4> with_roots(double a, double b, double c, double d) {
  const auto factor = [](double root) { return Polynomial<1>{root, -1}; };
  return {factor(a) * factor(b) * factor(c) * factor(d), {1e-12}};
}

}  // namespace

TEST_CASE("a certificate fails at its first root of odd multiplicity within the horizon") {
  kdt::EventCounts counts;
  CHECK(with_roots(1, 2, 3, 4).failure_time(10, counts) == Approx(1));
  CHECK(with_roots(1.1, 1.1, 3, 4).failure_time(10, counts) == Approx(3));
  CHECK(with_roots(1.1, 1.1, 2.3, 2.3).failure_time(10, counts) == never);
  CHECK(with_roots(1.1, 1.1, 1.1, 4).failure_time(10, counts) == Approx(1.1).margin(1e-3));
  CHECK(with_roots(-2, -1, 3, 4).failure_time(1e9, counts) == Approx(3));
  CHECK(with_roots(1, 1.0001, 3, 4).failure_time(10, counts) == Approx(1));
  CHECK(with_roots(-1, 2, 3, 4).failure_time(10, counts) == 0);
  CHECK(with_roots(1, 2, 3, 4).failure_time(10, counts, [](double t) { return t > 2; }) ==
        Approx(3));
}

TEST_CASE("a certificate that cannot fail in time is not solved") {
  kdt::EventCounts counts;
  CHECK(with_roots(1, 2, 3, 4).failure_time(0.9, counts) == never);
  CHECK(counts.certificates == 1);
  CHECK(counts.solved == 0);
}

TEST_CASE("the event queue agrees with a sorted set") {
  kdt::testing::Random random(1);
  kdt::EventQueue queue;
  queue.allow_keys(50);
  std::map<int, double> pending;
  for (int round = 0; round < 5000; ++round) {
    const int key = random.between(0, 49);
    REQUIRE(queue.cancel(key) == (pending.erase(key) == 1));
    queue.schedule(key, pending[key] = random.real(0, 1));
    if (!random.one_in(3)) continue;
    const auto first = std::ranges::min_element(pending, {}, [](auto& e) { return e.second; });
    REQUIRE(queue.pop().key == first->first);
    pending.erase(first);
  }
}
