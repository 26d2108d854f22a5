#include <charconv>
#include <exception>
#include <filesystem>
#include <map>
#include <memory>
#include <utility>

#include <expat.h>
#include <fmt/format.h>

#include "conflicts/footprint.h"
#include "tracks/columns.h"
#include "tracks/import_formats.h"

namespace kdt {
namespace {

struct Element {
  std::optional<std::string_view> text(std::string_view attribute) const {
    for (const char** pair = attributes; *pair != nullptr; pair += 2)
      if (attribute == pair[0]) return pair[1];
    return std::nullopt;
  }

  std::optional<double> optional_number(std::string_view attribute) const {
    const auto found = text(attribute);
    if (!found) return std::nullopt;
    double value = 0;
    const char* start = std::to_address(found->begin());
    const auto [end, error] = std::from_chars(start, start + found->size(), value);
    if (error != std::errc() || end != start + found->size() || !std::isfinite(value))
      fail(fmt::format("{}=\"{:.40}\" is not a number", attribute, *found));
    return value;
  }

  double number(std::string_view attribute) const {
    if (const auto value = optional_number(attribute)) return *value;
    fail(fmt::format("<{}> has no {}", name, attribute));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw Error(fmt::format("{}: line {}: {}", file, line, cause));
  }

  std::string_view file;
  std::int64_t line;
  std::string_view name;
  const char** attributes;
};

using ElementHandler = std::function<void(const Element&)>;

/// Expat holds every open element, and the whole of the tag that it is reading, in memory.
constexpr int deepest_nesting = 32;
constexpr std::size_t longest_tag_bytes = std::size_t{1} << 20;

void read_xml(TextInput& input, const ElementHandler& on_element) {
  // TextInput has made it UTF-8, whatever its declaration says.
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate("UTF-8"), XML_ParserFree);
  struct Session {
    XML_Parser parser;
    const std::string& file;
    const ElementHandler& on_element;
    /// An exception must not pass through Expat.
    std::exception_ptr failure;
    int depth = 0;
    bool met_a_tag = false;
  } session{parser.get(), input.name(), on_element, nullptr};
  XML_SetUserData(parser.get(), &session);
  XML_SetStartElementHandler(parser.get(), [](void* data, const char* name, const char** pairs) {
    Session& self = *static_cast<Session*>(data);
    try {
      const auto line = static_cast<std::int64_t>(XML_GetCurrentLineNumber(self.parser));
      const Element element{self.file, line, name, pairs};
      self.met_a_tag = true;
      if (++self.depth > deepest_nesting) element.fail("the XML is nested too deeply");
      self.on_element(element);
    } catch (...) {
      self.failure = std::current_exception();
      XML_StopParser(self.parser, XML_FALSE);
    }
  });
  XML_SetEndElementHandler(
      parser.get(), [](void* data, const char* /*name*/) { --static_cast<Session*>(data)->depth; });
  std::size_t bytes_without_tag = 0;
  for (bool ended = false; !ended;) {
    if (std::exchange(session.met_a_tag, false)) bytes_without_tag = 0;
    if (bytes_without_tag > longest_tag_bytes) {
      throw Error(fmt::format("{}: line {}: a tag or text is longer than a megabyte", input.name(),
                              XML_GetCurrentLineNumber(parser.get())));
    }
    const std::string_view piece = input.read();
    ended = piece.empty();
    bytes_without_tag += piece.size();
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), ended) ==
        XML_STATUS_OK)
      continue;
    if (session.failure) std::rethrow_exception(session.failure);
    throw Error(fmt::format(
        "{}: line {}: {}", input.name(), XML_GetCurrentLineNumber(parser.get()),
        ended ? "the XML is cut short" : XML_ErrorString(XML_GetErrorCode(parser.get()))));
  }
}

struct VehicleType {
  std::string class_name;
  double length;
  double width;
};
using VehicleTypes = std::map<std::string, VehicleType, std::less<>>;

/// SUMO's own sizes for its commonest classes.
VehicleType default_type(std::string_view sumo_class) {
  static const VehicleTypes defaults{{"passenger", {"car", 5, 1.8}},
                                     {"delivery", {"van", 6.5, 2.16}},
                                     {"truck", {"truck", 7.1, 2.4}},
                                     {"trailer", {"truck", 16.5, 2.55}},
                                     {"bus", {"bus", 12, 2.5}},
                                     {"coach", {"bus", 14, 2.6}},
                                     {"motorcycle", {"motorcycle", 2.2, 0.9}},
                                     {"moped", {"motorcycle", 2.1, 0.8}},
                                     {"bicycle", {"bicycle", 1.6, 0.65}},
                                     {"pedestrian", {"pedestrian", 0.215, 0.478}}};
  const auto found = defaults.find(sumo_class);
  return found != defaults.end() ? found->second : VehicleType{std::string(sumo_class), 5, 1.8};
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

VehicleTypes read_types(const std::vector<std::string>& files) {
  VehicleTypes types;
  for (const std::string& file : files) {
    TextInput input(file);
    read_xml(input, [&](const Element& element) {
      if (element.name != "vType") return;
      VehicleType type = default_type(element.text("vClass").value_or("passenger"));
      type.length = element.optional_number("length").value_or(type.length);
      type.width = element.optional_number("width").value_or(type.width);
      const VehicleType& kept = types.emplace(element.text("id").value_or(""), type).first->second;
      if (kept.length != type.length || kept.width != type.width)
        element.fail("this vType has another size elsewhere; choose a file with --types");
    });
  }
  types.emplace("DEFAULT_VEHTYPE", default_type("passenger"));
  types.emplace("DEFAULT_BIKETYPE", default_type("bicycle"));
  types.emplace("DEFAULT_PEDTYPE", default_type("pedestrian"));
  return types;
}

/// SUMO gives the front bumper, and an angle that runs clockwise from north.
RoadUser user_of(const Element& element, const VehicleType& type) {
  RoadUser user{.id = std::string(element.text("id").value_or("")),
                .position = {element.number("x"), element.number("y")},
                .length = type.length,
                .width = type.width,
                .class_name = type.class_name};
  const double heading_deg = std::remainder(90 - element.number("angle"), 360);
  user.heading_deg = heading_deg;
  user.position = user.position - direction_of(heading_deg) * (type.length / 2);
  if (const auto speed = element.optional_number("speed"))
    user.velocity = direction_of(heading_deg) * *speed;
  return user;
}

}  // namespace

TrackFileInfo read_sumo_fcd(TextInput input, const std::string& path,
                            const TrackFileOptions& options, const TrackRowHandler& on_row) {
  const std::vector<std::string> type_files =
      options.type_files.empty() ? route_files_beside(path) : options.type_files;
  VehicleTypes types = read_types(type_files);
  const auto type_of = [&](const Element& element) -> const VehicleType& {
    std::string_view name =
        element.text("type").value_or(element.name == "person" ? "DEFAULT_PEDTYPE" : "");
    // A type that was changed for one vehicle is called TYPE@VEHICLE.
    name = name.substr(0, name.find('@'));
    if (const auto found = types.find(name); found != types.end()) return found->second;
    const VehicleType guess = default_type(element.name == "person" ? "pedestrian" : "passenger");
    options.warn(
        fmt::format("{}: the size of the type \"{}\" is unknown, so {} by {} m is assumed; "
                    "give the route file with --types",
                    input.name(), name, guess.length, guess.width));
    return types.emplace(name, guess).first->second;
  };

  bool has_root = false;
  std::optional<double> time_s;
  read_xml(input, [&](const Element& element) {
    if (!std::exchange(has_root, true) && element.name != "fcd-export")
      element.fail("this XML is not what SUMO writes with --fcd-output");
    if (element.name == "timestep") {
      time_s = parse_clock(element.text("time").value_or(""));
      if (!time_s) time_s = element.number("time");
    }
    // A person who rides in a vehicle is not a road user as well.
    const bool walks = element.name == "person" && element.text("vehicle").value_or("").empty();
    if (element.name != "vehicle" && !walks) return;
    if (!time_s) element.fail("a road user is outside any <timestep>");
    on_row(*time_s, user_of(element, type_of(element)), element.line);
  });
  return {.format = "SUMO FCD", .companions = type_files};
}

}  // namespace kdt
