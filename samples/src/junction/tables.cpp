#include <numbers>
#include <sstream>

#include "junction/street.h"
#include "kdt/sample.h"
#include "kdt/site_map.h"
#include "kdt_support/csv_writer.h"

namespace kdt {
namespace {

using namespace junction;
using Outline = std::vector<Point>;

/// The map reaches this far from the junction's centre, a little beyond the last building.
constexpr double reach_m = 90;

Point turned(Point point, double degrees) {
  const double angle = degrees * std::numbers::pi / 180;
  return point * std::cos(angle) + Point{-point.y, point.x} * std::sin(angle);
}

Outline rectangle(Point low, Point high) { return {low, {high.x, low.y}, high, {low.x, high.y}}; }

/// Both roads with their rounded corners, and a margin on either side.
Outline crossroads(double margin_m) {
  const double side = road_half_width_m + margin_m;
  const double centre = road_half_width_m + corner_radius_m;
  Outline outline;
  for (int arm_deg = 0; arm_deg < 360; arm_deg += 90) {
    outline.push_back(turned({reach_m, -side}, arm_deg));
    outline.push_back(turned({reach_m, side}, arm_deg));
    for (int bend_deg = 0; bend_deg <= 90; bend_deg += 15) {
      const Point kerb = Point{centre, centre} + turned({0, side - centre}, -bend_deg);
      outline.push_back(turned(kerb, arm_deg));
    }
  }
  return outline;
}

std::string map_table() {
  SiteMap map{{{"grass", rectangle({-reach_m, -reach_m}, {reach_m, reach_m})},
               {"square", rectangle({0, 0}, {reach_m, reach_m})},
               {"pavement", crossroads(pavement_width_m)},
               {"road", crossroads(0)}}};
  for (int arm_deg = 0; const char* arm : {"east", "north", "west", "south"}) {
    // It overlaps the pavement a little, since the kerb begins to curve there.
    const double half_m = road_half_width_m + 0.1;
    Outline outline = rectangle({crossing_near_m, -half_m}, {crossing_far_m, half_m});
    for (Point& corner : outline) corner = turned(corner, arm_deg);
    map.shapes.push_back({std::string(arm) + " crossing", outline});
    arm_deg += 90;
  }
  for (int number = 0; const Building& building : buildings) {
    map.shapes.push_back(
        {"building " + std::to_string(++number),
         rectangle({building.low.x, building.low.y}, {building.high.x, building.high.y}),
         building.high.z});
  }
  for (int number = 0; const Vec bush : bushes) {
    Outline outline;
    for (int degrees = 0; degrees < 360; degrees += 45)
      outline.push_back(Point{bush.x, bush.y} + turned({bush.z, 0}, degrees));
    map.shapes.push_back({"bush " + std::to_string(++number), outline, 1.5 * bush.z});
  }
  for (MapShape& shape : map.shapes) {
    // Adding 0 turns -0 into 0.
    for (Point& corner : shape.outline)
      corner = {std::round(corner.x * 100) / 100 + 0.0, std::round(corner.y * 100) / 100 + 0.0};
  }
  std::ostringstream stream;
  write_site_map(stream, map);
  return stream.str();
}

/// Each group makes the same three trips.
constexpr const char* walkers_table = R"(id,group,time,x,y,to_x,to_y
1,careful,0,-20,-6,16,11
2,hurried,0,-20,-6,16,11
3,strolling,0,-20,-6,16,11
4,careful,0,22,7,18,-14
5,hurried,0,22,7,18,-14
6,strolling,0,22,7,18,-14
7,careful,1,8,24,-22,14
8,hurried,1,8,24,-22,14
9,strolling,1,8,24,-22,14
)";

constexpr const char* preferences_table = R"(group,area,preference
careful,road,-1
careful,grass,-0.6
hurried,road,-0.1
strolling,road,-0.8
strolling,grass,0.8
strolling,square,0.3
)";

/// Five discs stand along each side of a square, and end evenly spread round a circle.
std::string discs_table() {
  constexpr double duration_s = 20;
  // Which of its side's five places on the circle each goes to. They are shuffled so that paths
  // cross, but no pair meets head-on.
  constexpr std::array places{3, 2, 0, 1, 4};
  std::ostringstream stream;
  CsvWriter csv(stream, {"id", "x", "y", "vx", "vy", "radius"});
  for (int side = 0; side < 4; ++side) {
    for (int k = 0; k < 5; ++k) {
      const Point start = turned({20, 8.0 * k - 20}, 90 * side);
      const Point end = turned({60, 0}, 90 * side + 18 * places.at(k) - 45);
      const Point velocity = (end - start) * (1 / duration_s);
      csv.integer(5 * side + k + 1).number(start.x, 4).number(start.y, 4);
      csv.number(velocity.x, 4).number(velocity.y, 4).number(2, 0).end_row();
    }
  }
  return stream.str();
}

std::string points_table() {
  std::ostringstream stream;
  CsvWriter csv(stream, {"id", "x", "y", "vx", "vy"});
  for (int id = 1; id <= 24; ++id) {
    const auto spread = [id](int column, double reach) {
      return reach * (2 * random_at(id, column) - 1);
    };
    csv.integer(id).number(spread(1, 35), 2).number(spread(2, 25), 2);
    csv.number(spread(3, 1.2), 2).number(spread(4, 1.2), 2).end_row();
  }
  return stream.str();
}

}  // namespace

std::vector<SampleTable> sample_tables() {
  return {{"map", map_table()},
          {"walkers", walkers_table},
          {"preferences", preferences_table},
          {"discs", discs_table()},
          {"points", points_table()}};
}

}  // namespace kdt
