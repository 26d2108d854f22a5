#include <set>
#include <utility>

#include "conflicts/footprint.h"
#include "tracks/columns.h"
#include "tracks/import_formats.h"
#include "tracks/sumo_places.h"
#include "tracks/sumo_types.h"
#include "tracks/xml_reader.h"

namespace kdt {
namespace {

/// SUMO repeats its configuration at the top of its outputs.
bool claims_degrees(TextInput& input) {
  constexpr std::size_t top_bytes = 1 << 16;
  return input.peek(top_bytes).find(R"(<fcd-output.geo value="true")") != std::string_view::npos;
}

/// Seconds or, with --human-readable-time, [day:]hour:minute:second.
double time_of(const XmlElement& step) {
  constexpr double day_s = 86'400;
  std::string_view text = step.text("time").value_or("");
  double days = 0;
  if (std::ranges::count(text, ':') == 3 && text[text.find_first_not_of("0123456789")] == ':') {
    for (; text.front() != ':'; text.remove_prefix(1)) days = 10 * days + (text.front() - '0');
    text.remove_prefix(1);
  }
  const std::optional<double> clock_s = parse_clock(text);
  return clock_s ? days * day_s + *clock_s : step.number("time");
}

/// SUMO's angle runs clockwise from north.
RoadUser user_of(const XmlElement& element, Point front, const SumoTypes::Type& type) {
  const double heading_deg = std::remainder(90 - element.number("angle"), 360);
  RoadUser user{.id = std::string(element.text("id").value_or("")),
                .position = front,
                .heading_deg = heading_deg,
                .length = type.length_m,
                .width = type.width_m,
                .class_name = type.class_name,
                .height_m = type.height_m};
  if (const auto speed = element.optional_number("speed"))
    user.velocity = direction_of(heading_deg) * *speed;
  return user;
}

/// A person who rides in a vehicle is not a road user as well. SUMO lists it after the vehicle, at
/// the same place, and names the vehicle only if it is asked to.
class Riders {
 public:
  void begin_step() { vehicles_.clear(); }
  void add_vehicle(Point front) { vehicles_.emplace(front.x, front.y); }
  bool include(const XmlElement& person, Point place) const {
    const auto vehicle = person.text("vehicle");
    return vehicle ? !vehicle->empty() : vehicles_.contains({place.x, place.y});
  }

 private:
  std::set<std::pair<double, double>> vehicles_;
};

}  // namespace

TrackFileInfo read_sumo_fcd(TextInput input, const std::string& path,
                            const TrackFileOptions& options, const TrackRowHandler& on_row) {
  const std::vector<std::string> type_files =
      options.type_files.empty() ? route_files_beside(path) : options.type_files;
  SumoTypes types(type_files, options.warn);
  SumoPlaces places(input.name(), claims_degrees(input), options, on_row);
  Riders riders;
  bool has_root = false;
  std::optional<double> time_s;
  read_xml(input, [&](const XmlElement& element) {
    if (!std::exchange(has_root, true) && element.name != "fcd-export")
      element.fail("this XML is not what SUMO writes with --fcd-output");
    if (element.name == "timestep") {
      time_s = time_of(element);
      riders.begin_step();
    }
    const bool is_person = element.name == "person";
    if (element.name != "vehicle" && !is_person) return;
    if (!time_s) element.fail("a road user is outside any <timestep>");
    const Point front{element.number("x"), element.number("y")};
    if (is_person && riders.include(element, front)) return;
    if (!is_person) riders.add_vehicle(front);
    places.add({*time_s, user_of(element, front, types.of(element)), element.line,
                is_person ? person_series : 0});
  });
  return {.format = "SUMO FCD", .companions = type_files, .origin = places.finish()};
}

}  // namespace kdt
