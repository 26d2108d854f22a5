#include "tracks/sumo_types.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

namespace kdt {
namespace {

using Type = SumoTypes::Type;

/// SUMO's own size for each vClass that is not a car's, older names included.
const Type* find_default(std::string_view sumo_class) {
  static const std::map<std::string_view, Type> defaults{
      {"passenger", {"car", 5, 1.8}},
      {"delivery", {"van", 6.5, 2.16}},
      {"emergency", {"emergency", 6.5, 2.16}},
      {"public_emergency", {"emergency", 6.5, 2.16}},
      {"truck", {"truck", 7.1, 2.4}},
      {"transport", {"truck", 7.1, 2.4}},
      {"trailer", {"truck", 16.5, 2.55}},
      {"bus", {"bus", 12, 2.5}},
      {"public_transport", {"bus", 12, 2.5}},
      {"coach", {"bus", 14, 2.6}},
      {"tram", {"tram", 22, 2.4}},
      {"lightrail", {"tram", 22, 2.4}},
      {"rail_urban", {"rail_urban", 109.5, 3}},
      {"cityrail", {"rail_urban", 109.5, 3}},
      {"subway", {"subway", 109.5, 3}},
      {"rail", {"rail", 135, 2.84}},
      {"rail_slow", {"rail", 135, 2.84}},
      {"rail_electric", {"rail_electric", 200, 2.95}},
      {"rail_fast", {"rail_fast", 200, 2.95}},
      {"ship", {"ship", 17, 4}},
      {"aircraft", {"aircraft", 72.7, 79.8}},
      {"drone", {"drone", 0.5, 0.5}},
      {"container", {"container", 6.096, 2.438}},
      {"motorcycle", {"motorcycle", 2.2, 0.9}},
      {"moped", {"motorcycle", 2.1, 0.78}},
      {"bicycle", {"bicycle", 1.6, 0.65}},
      {"scooter", {"scooter", 1.2, 0.5}},
      {"wheelchair", {"pedestrian", 0.5, 0.8}},
      {"pedestrian", {"pedestrian", 0.215, 0.478}}};
  const auto found = defaults.find(sumo_class);
  return found != defaults.end() ? &found->second : nullptr;
}

Type default_type(std::string_view sumo_class) {
  const Type* known = find_default(sumo_class);
  return known ? *known : Type{std::string(sumo_class), 5, 1.8};
}

/// SUMO's tools name types after their class, as in "tram", "pt_tram" and "bike_bicycle".
Type guessed_type(std::string_view name) {
  const Type* known = find_default(name);
  if (!known) known = find_default(name.substr(name.find('_') + 1));
  return known ? *known : default_type("passenger");
}

}  // namespace

SumoTypes::SumoTypes(const std::vector<std::string>& files, WarningHandler warn)
    : warn_(std::move(warn)) {
  for (const std::string& file : files) {
    TextInput input(file);
    read_xml(input, [this](const XmlElement& element) {
      if (element.name == "vType") define(element);
    });
  }
  of_vehicles_.emplace("DEFAULT_VEHTYPE", default_type("passenger"));
  of_vehicles_.emplace("DEFAULT_TAXITYPE", default_type("taxi"));
  of_vehicles_.emplace("DEFAULT_BIKETYPE", default_type("bicycle"));
  of_vehicles_.emplace("DEFAULT_RAILTYPE", default_type("rail"));
  of_persons_.emplace("DEFAULT_PEDTYPE", default_type("pedestrian"));
}

void SumoTypes::define(const XmlElement& element) {
  const auto add = [&](Types& types, std::string_view usual_class) {
    Type type = default_type(element.text("vClass").value_or(usual_class));
    type.length_m = element.optional_number("length").value_or(type.length_m);
    type.width_m = element.optional_number("width").value_or(type.width_m);
    type.height_m = element.optional_number("height").value_or(0);
    const Type& kept = types.emplace(element.text("id").value_or(""), type).first->second;
    return kept.length_m == type.length_m && kept.width_m == type.width_m;
  };
  add(of_persons_, "pedestrian");
  if (!add(of_vehicles_, "passenger"))
    element.fail("this vType has another size elsewhere; choose a file with --types");
}

const Type& SumoTypes::of(const XmlElement& user) {
  const bool is_person = user.name == "person";
  Types& types = is_person ? of_persons_ : of_vehicles_;
  std::string_view name = user.text("type").value_or(is_person ? "DEFAULT_PEDTYPE" : "");
  // A type that was changed for one vehicle is called TYPE@VEHICLE.
  name = name.substr(0, name.find('@'));
  if (const auto found = types.find(name); found != types.end()) return found->second;
  const Type guess = is_person ? default_type("pedestrian") : guessed_type(name);
  warn_(
      fmt::format("{}: the size of the type \"{:.60}\" is unknown, so {} by {} m is assumed; "
                  "give the route file with --types",
                  user.file, name, guess.length_m, guess.width_m));
  return types.emplace(name, guess).first->second;
}

std::vector<std::string> route_files_beside(const std::string& path) {
  std::vector<std::string> files;
  if (path == "-") return files;
  std::error_code ignored;
  const auto folder = std::filesystem::absolute(path, ignored).parent_path();
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string name = entry.path();
    if (name.ends_with(".rou.xml") || name.ends_with(".rou.xml.gz")) files.push_back(name);
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace kdt
