// Times view beside casting all rays, and each system at its usual size and at ten times that.
//
// usage: benchmark_ground [view|swarm|corridor|regions|zones]...      (default: all)

#include <array>
#include <functional>

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "kdt/corridor.h"
#include "kdt/regions.h"
#include "kdt/swarm.h"
#include "kdt/view.h"
#include "kdt/zones.h"
#include "oracles/scenes.h"
#include "oracles/sight.h"
#include "scoreboard.h"

namespace {

using namespace kdt;
using namespace kdt::benchmark;
using testing::Random;

constexpr double block_m = 100;
constexpr int users_a_block = 50;
constexpr double rate_hz = 25;

/// Blocks of a town, each with a house, a lawn, and two streets on which traffic goes round and
/// round. It is tracked at 25 Hz, with a tracker's jitter.
class Town final : public Source<TrafficInstant> {
 public:
  Town(int users, double duration_s) : frames_(std::lround(duration_s * rate_hz) + 1) {
    const int blocks = users / users_a_block;
    const int columns = static_cast<int>(std::ceil(std::sqrt(blocks)));
    for (int block = 0; block < blocks; ++block) {
      const auto [row, column] = std::div(block, columns);
      const Point corner = Point{1.0 * column, 1.0 * row} * block_m;
      const auto square = [&](Point low, double side) -> std::vector<Point> {
        low = low + corner;
        return {low, low + Point{side, 0}, low + Point{side, side}, low + Point{0, side}};
      };
      map.shapes.push_back({fmt::format("house {}", block), square({16, 16}, 40), 9});
      map.shapes.push_back({"lawn", square({60, 20}, 25)});
      corners.push_back(corner);
      for (int user = 0; user < users_a_block; ++user) add_user(corner);
    }
  }

  std::optional<TrafficInstant> next() override {
    if (frame_ == frames_) return std::nullopt;
    TrafficInstant instant{static_cast<double>(frame_++) / rate_hz, users_};
    for (std::size_t i = 0; i < users_.size(); ++i) {
      RoadUser& user = instant.users[i];
      // To and fro along its street.
      const double phase = phases_[i] + paces_[i] * instant.time_s;
      const Point way = user.heading_deg == 0 ? Point{1, 0} : Point{0, 1};
      user.position = user.position + way * (block_m / 2 * std::sin(phase)) + random_.point(0.02);
      user.heading_deg = user.heading_deg.value_or(0) + random_.real(-0.3, 0.3);
    }
    return instant;
  }

  SiteMap map;
  std::vector<Point> corners;

 private:
  void add_user(Point corner) {
    const bool walks = random_.one_in(4);
    const bool is_lorry = !walks && random_.one_in(8);
    const double side =
        (walks ? 9 : 1.8 + 3.5 * random_.between(0, 1)) * (random_.one_in(2) ? 1 : -1);
    const bool runs_north = random_.one_in(2);
    const Point vehicle_size = is_lorry ? Point{10, 2.5} : Point{4.5, 1.8};
    users_.push_back(
        {.id = std::to_string(users_.size()),
         .position = corner + (runs_north ? Point{side, block_m / 2} : Point{block_m / 2, side}),
         .heading_deg = runs_north ? 90 : 0,
         .length = walks ? 0.5 : vehicle_size.x,
         .width = walks ? 0.5 : vehicle_size.y,
         .height_m = is_lorry ? 3.6 : random_.real(1.4, 1.8)});
    phases_.push_back(random_.real(0, 2 * std::numbers::pi));
    paces_.push_back((walks ? 1.5 : random_.real(6, 14)) / (block_m / 2));
  }

  Random random_{1};
  std::vector<RoadUser> users_;
  std::vector<double> phases_;
  std::vector<double> paces_;
  long frames_;
  long frame_ = 0;
};

struct Cost {
  double seconds;
  double megabytes;
};

/// In a process of its own, so that its peak of memory is known.
Cost cost_of(const std::function<void()>& work) {
  std::fflush(stdout);
  const pid_t child = ::fork();
  if (child == 0) {
    work();
    ::_exit(0);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || ::wait4(child, &status, 0, &usage) < 0 || status != 0)
    throw std::runtime_error("a run failed");
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime),
          static_cast<double>(usage.ru_maxrss) / 1024};
}

/// Ten times the work may take a logarithm more than ten times the time.
Cost scale(Scoreboard& board, std::string_view what, double most_memory,
           const std::function<void(int)>& work) {
  constexpr double most_time = 15;
  const Cost once = cost_of([&] { work(1); });
  const Cost tenfold = cost_of([&] { work(10); });
  const double time = tenfold.seconds / once.seconds;
  const double memory = tenfold.megabytes / once.megabytes;
  fmt::print("  {:<40}{:7.3f} s {:4.0f} MB; tenfold {:4.1f}x and {:3.1f}x{}\n", what, once.seconds,
             once.megabytes, time, memory,
             board.verdict(time <= most_time && memory <= most_memory,
                           fmt::format("{}x and {}x", most_time, most_memory)));
  return once;
}

void follow(Source<TrafficInstant>& tracks, const SiteMap& map) {
  follow_sight_lines(tracks, {.map = map}, [](const SightChange&) {});
}

/// Only every so many of the town's instants are kept as samples. The rays are cast at all of them.
void race_rays(Scoreboard& board, Town town, int stride) {
  std::vector<TrafficInstant> samples;
  int frames = 0;
  for (; auto instant = town.next(); ++frames)
    if (frames % stride == 0) samples.push_back(std::move(*instant));
  testing::InstantList tracks(samples);
  const double ours_ms = cpu_ms([&] { follow(tracks, town.map); });
  long in_sight = 0;
  const auto rays_ms = [&](bool culls, int step) {
    double sum_ms = 0;
    for (int frame = 0; frame < frames; frame += step) {
      const std::vector<RoadUser> users = testing::users_at(samples, frame / rate_hz);
      sum_ms += step * cpu_ms([&] {
                  const testing::RayCaster rays(users, town.map, culls);
                  for (std::size_t a = 0; a < users.size(); ++a)
                    for (std::size_t b = 0; b < a; ++b)
                      in_sight += rays.sees(a, b, SightOptions().range_m);
                });
    }
    return sum_ms;
  };
  const double culled_ms = rays_ms(true, 1);
  fmt::print("{:.0f} samples a second, and {} pairs in sight on average\n", rate_hz / stride,
             in_sight / frames);
  board.ratio("against all pairs at 25 Hz", ours_ms, culled_ms, 20);
  // This one is so slow that a frame stands for ten.
  board.ratio("and without their culling", ours_ms, rays_ms(false, 10), 0);
}

void view(Scoreboard& board) {
  constexpr int users = 200;
  constexpr double duration_s = 60;
  fmt::print("view: {} road users for {} s\n", users, duration_s);
  scale(board, "sight lines, more users", 10, [](int times) {
    Town town(users * times, duration_s);
    follow(town, town.map);
  });
  scale(board, "sight lines, more time", 2, [](int times) {
    Town town(users, duration_s * times);
    follow(town, town.map);
  });
  scale(board, "one eye, more time", 2, [](int times) {
    Town town(users, duration_s * times);
    follow_view(town, {"0"}, [](const ViewSwap&) {});
  });

  for (const int stride : {1, 12}) race_rays(board, Town(users, duration_s), stride);
}

bool can_pass(const SwarmDisc& a, const SwarmDisc& b, double until_s) try {
  constexpr double wide_gap = 2;
  plan_swarm(std::array{a, b}, {until_s, wide_gap, 1.2});
  return true;
} catch (const Error&) {
  return false;
}

/// Discs at one density, without pairs that are near at either end or could hardly pass.
std::vector<SwarmDisc> field_of(int count, double until_s) {
  constexpr double near_m = 6;
  Random random(2);
  std::vector<SwarmDisc> discs;
  while (std::ssize(discs) < count) {
    const Point velocity = random.direction() * random.real(2, 5);
    const SwarmDisc disc{std::to_string(discs.size()),
                         random.point(9 * std::sqrt(count)) - velocity * (until_s / 2), velocity,
                         random.real(0.4, 1.6)};
    const auto rules_out = [&](const SwarmDisc& other) {
      const Point apart = other.position - disc.position;
      const Point closing = other.velocity - disc.velocity;
      const double time_s = std::clamp(-dot(apart, closing) / dot(closing, closing), 0.0, until_s);
      const Point miss = apart + closing * time_s;
      return dot(miss, miss) < near_m * near_m &&
             (std::abs(time_s / until_s - 0.5) > 0.3 || !can_pass(disc, other, until_s));
    };
    if (std::ranges::none_of(discs, rules_out)) discs.push_back(disc);
  }
  return discs;
}

void swarm(Scoreboard& board) {
  constexpr int discs = 500;
  const SwarmOptions options{20, 0.5};
  const std::array fields{field_of(discs, options.until_s), field_of(10 * discs, options.until_s)};
  fmt::print("swarm: {} discs for {} s, with {} collisions\n", discs, options.until_s,
             plan_swarm(fields[0], options).avoided.size());
  scale(board, "more discs", 10, [&](int times) { plan_swarm(fields.at(times > 1), options); });
}

void corridor(Scoreboard& board) {
  fmt::print("corridor: 100 walkers among 200 road users for 120 s\n");
  const auto plan = [](int town_times, int time_times) {
    Town town(200 * town_times, 120.0 * time_times);
    Random random(3);
    std::vector<Walker> walkers;
    for (int number = 0; number < 100 * town_times * time_times; ++number) {
      const Point corner = town.corners[number % town.corners.size()];
      walkers.push_back({std::to_string(number), "", random.real(0, 120.0 * time_times),
                         corner + Point{13, random.real(13, 87)},
                         corner + Point{113, random.real(13, 87)}});
    }
    plan_walks(walkers, {.map = town.map, .preferences = {{"", "lawn", 0.5}}, .tracks = &town});
  };
  scale(board, "a larger town, with more of both", 10, [&](int times) { plan(times, 1); });
  scale(board, "more time, with more walkers", 2, [&](int times) { plan(1, times); });
}

void regions(Scoreboard& board) {
  fmt::print("regions: 10,000 points\n");
  scale(board, "regions and best spot, more points", 10, [](int times) {
    Random random(4);
    const double reach = 50 * std::sqrt(times);
    std::vector<NamedPoint> points(10'000UL * times);
    for (NamedPoint& point : points) point = {"", random.point(reach), random.point(0.1)};
    EffectiveRegions map(points, {-reach, -reach}, {reach, reach});
    map.advance(2);
    map.regions();
    map.best_spot();
  });
}

/// Twenty stretches of a road, seen from above with a pixel to a metre.
Scene road_with_zones(double length_m) {
  constexpr int count = 20;
  Scene scene{static_cast<int>(length_m), 100};
  scene.calibration = Calibration{{1, 0, 0, 0, -1, 50, 0, 0, 1}};
  for (int number = 0; number < count; ++number) {
    const double from = number * length_m / count;
    const double to = from + length_m / count;
    scene.zones.push_back({std::to_string(number),
                           {{from, 40}, {to, 40}, {to, 60}, {from, 60}},
                           std::array{Point{from, 50}, Point{to, 50}},
                           5,
                           30});
  }
  return scene;
}

void zones(Scoreboard& board) {
  fmt::print("zones: twenty, and a new car every 2 s that stops and starts, tracked at 10 Hz\n");
  scale(board, "2.4 hours, and a day", 1.1, [](int times) {
    constexpr double length_m = 200;
    constexpr int cars_in_view = 16;
    ZoneWatch watch(road_with_zones(length_m), {.on_incident = [](const Incident&) {},
                                                .on_visit = [](const ZoneVisit&) {},
                                                .on_queue = [](const ZoneQueue&) {}});
    for (long tenth = 0; tenth < 86'400L * times; ++tenth) {
      TrafficInstant instant{static_cast<double>(tenth) / 10};
      for (long car = tenth / 20 - cars_in_view; car <= tenth / 20; ++car) {
        const double age_s = instant.time_s - 2 * static_cast<double>(car);
        const Point position{6 * (age_s + 3 * std::sin(age_s / 3)), 0};
        const Point velocity{6 * (1 + std::cos(age_s / 3)), 0};
        instant.users.push_back({std::to_string(car), position, velocity, 0, 4.5, 1.8, "car"});
      }
      watch.push(instant);
    }
    watch.flush();
  });
}

}  // namespace

int main(int argc, char** argv) {
  return run_parts({{"swarm", swarm},
                    {"corridor", corridor},
                    {"regions", regions},
                    {"zones", zones},
                    {"view", view}},
                   {argv + 1, argv + argc});
}
