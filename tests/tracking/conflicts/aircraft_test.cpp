#include "kdt/aircraft.h"

#include <map>
#include <set>

#include <catch2/catch.hpp>

#include "aircraft/flight.h"
#include "conflicts/footprint.h"
#include "kdt/error.h"
#include "oracles/scenes.h"

namespace {

using namespace kdt;
using Pairs = std::set<std::pair<std::string, std::string>>;

/// A minute of longitude on the equator, in nautical miles.
constexpr double minute_nm = 1.0018;

/// Flies on for a second, on a sphere, wandering a little.
void fly(AircraftReport& aircraft, testing::Random& random) {
  const double track_deg = std::remainder(aircraft.track_deg.value_or(0) + random.real(-2, 2), 360);
  const Point step =
      direction_of(90 - track_deg) * (aircraft.groundspeed_kt.value_or(0) / 3600 / 60);
  aircraft.track_deg = track_deg;
  aircraft.latitude += step.y;
  aircraft.longitude =
      std::remainder(aircraft.longitude + step.x / direction_of(aircraft.latitude).x, 360);
  aircraft.altitude_ft += aircraft.climb_ft_per_min.value_or(0) / 60;
}

/// Judges every pair.
Pairs brute_force(const std::map<std::string, Flight>& flights,
                  const std::vector<AircraftReport>& reports, double time_s,
                  const SeparationOptions& options) {
  Pairs pairs;
  for (const AircraftReport& report : reports) {
    for (const auto& [id, other] : flights) {
      if (id != report.id && time_s - other.reported_s() <= options.timeout_s &&
          predict_loss(flights.at(report.id), other, time_s, options))
        pairs.emplace(std::minmax(id, report.id));
    }
  }
  return pairs;
}

}  // namespace

TEST_CASE("the warnings are those of brute force, anywhere on Earth") {
  const SeparationOptions options{.timeout_s = 20, .tolerance_m = GENERATE(0.0, 500.0, 20000.0)};
  testing::Random random(1);
  // Across the 180th meridian, on the other side of the world, and in the far north.
  const std::vector<GeoPoint> centres{{-17, 180}, {17, 0}, {85, -100}};
  std::vector<AircraftReport> fleet;
  for (int i = 0; i < 150; ++i) {
    const GeoPoint centre = centres[i % centres.size()];
    fleet.push_back({std::to_string(i), "", centre.latitude + random.real(-1, 1),
                     std::remainder(centre.longitude + random.real(-1, 1), 360),
                     1000.0 * random.between(30, 35), random.real(200, 520), random.real(0, 360),
                     random.one_in(2) ? 0 : random.real(-2500, 2500)});
  }
  SeparationMonitor monitor(options);
  std::map<std::string, Flight> flights;
  Pairs ever_warned;
  for (int second = 0; second < 300; ++second) {
    for (AircraftReport& aircraft : fleet) fly(aircraft, random);
    for (const double time_s : {1.7e9 + second, 1.7e9 + second + 0.4}) {
      std::vector<AircraftReport> reports;
      std::ranges::copy_if(fleet, std::back_inserter(reports),
                           [&](auto&) { return random.one_in(16); });
      for (const AircraftReport& report : reports)
        flights.insert_or_assign(report.id,
                                 Flight(time_s, report, nullptr, options.level_ft_per_min));
      Pairs warned;
      for (const SeparationWarning& warning : monitor.push(time_s, reports))
        warned.emplace(warning.first.id, warning.second.id);
      REQUIRE(warned == brute_force(flights, reports, time_s, options));
      ever_warned.merge(warned);
    }
  }
  CHECK(ever_warned.size() > 30);
}

TEST_CASE("two aircraft head for each other across the 180th meridian") {
  // 24 minutes apart, closing at 720 kt, with others between them on other levels.
  std::vector<AircraftReport> reports{{"east", "", 0, 179.8, 35000, 360, 90, 0},
                                      {"west", "", 0, -179.8, 35000, 360, 270, 0},
                                      {"above", "", 0.01, 180, 39000, 360, 0, 0},
                                      {"below", "", -0.01, 180, 29000, 360, 180, 0}};
  SECTION("at one level they are warned") {
    const auto warnings = SeparationMonitor().push(0, reports);
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].first.id == "east");
    CHECK(warnings[0].lead_s == Approx((24 * minute_nm - 5) * 5).margin(0.1));
    CHECK(warnings[0].first.longitude == Approx(180 - 2.5 / 60).margin(1e-3));
  }
  SECTION("adjacent levels stay quiet, even if they wobble") {
    reports[1].altitude_ft = 36000;
    reports[1].climb_ft_per_min = -128;
    CHECK(SeparationMonitor().push(0, reports).empty());
  }
  SECTION("one that climbs is warned of when it comes within 800 ft") {
    reports[1].altitude_ft = 32000;
    reports[1].climb_ft_per_min = 1200;
    CHECK(SeparationMonitor().push(0, reports).at(0).lead_s == Approx(110));
  }
  SECTION("without velocities, the second reports give them") {
    SeparationMonitor monitor;
    for (AircraftReport& report : reports) report.groundspeed_kt.reset();
    CHECK(monitor.push(0, reports).empty());
    reports[0].longitude += 1 / 60.0;
    reports[1].longitude -= 1 / 60.0;
    CHECK(monitor.push(10, reports).at(0).lead_s == Approx(85).margin(0.1));
    CHECK_THROWS_AS(monitor.push(9, reports), Error);
  }
}

TEST_CASE("an aircraft whose velocity is not known yet is not taken to hover") {
  // 15 NM in trail, at one speed.
  SeparationMonitor monitor;
  const auto at = [](const char* id, double minutes) {
    return std::array{AircraftReport{id, "", 0, minutes / 60, 35000}};
  };
  CHECK(monitor.push(0, at("behind", 0)).empty());
  CHECK(monitor.push(10, at("behind", 1.3)).empty());
  CHECK(monitor.push(10, at("ahead", 16.3)).empty());
  CHECK(monitor.push(20, at("ahead", 17.6)).empty());
  CHECK(monitor.push(20, at("beside", 18)).at(0).lead_s == 0);
}

TEST_CASE("a climb that is estimated from rounded altitudes is found, and a wobble is not") {
  const int interval_s = GENERATE(1, 5, 30);
  const double climb_ft_per_min = GENERATE(0.0, 600.0);
  SeparationMonitor monitor;
  bool warned = false;
  for (int second = 0; second <= 30; second += interval_s) {
    const double altitude_ft =
        25 * std::floor((34000 + climb_ft_per_min * second / 60) / 25 + second / interval_s % 2);
    const std::array reports{AircraftReport{"low", "", 0, 0, altitude_ft, 0, 0},
                             AircraftReport{"high", "", 0, 0, 35000 + climb_ft_per_min, 0, 0}};
    warned = !monitor.push(second, reports).empty() || warned;
  }
  CHECK(warned == (climb_ft_per_min > 0));
}
