#include <map>
#include <set>

#include <fmt/core.h>

#include "kdt/corridor.h"
#include "site/place_columns.h"

namespace kdt {

std::vector<Walker> read_walkers(const std::string& path) {
  TableReader table(path, {.known_columns = {"id", "group", "time", "x", "y", "to_x", "to_y"}});
  const std::size_t id = table.column("id");
  const std::optional<std::size_t> group = table.find_column("group");
  const NumberColumn time(table, table.find_column({"time", "time_s", "t", "start"}),
                          Quantity::time);
  const std::size_t to_x = table.column("to_x");
  const std::size_t to_y = table.column("to_y");
  const PlaceColumns from(table, table.column({"x", "from_x"}), table.column({"y", "from_y"}),
                          PlaceColumns(table, to_x, to_y).factor());
  const PlaceColumns to(table, to_x, to_y, from.factor());
  // A column that is misspelt must not pass for one that was left out.
  if (const std::size_t known = 5 + group.has_value() + static_cast<bool>(time);
      (!group || !time) && table.header().size() > known)
    table.column(group ? "time" : "group");

  std::vector<Walker> walkers;
  std::set<std::string, std::less<>> ids;
  while (table.next()) {
    const std::string_view name = table.text(id);
    if (name.empty()) table.fail("the id is missing");
    if (!ids.emplace(name).second)
      table.fail(fmt::format("the id {:.40} is used twice; each walker needs one row", name));
    walkers.push_back({std::string(name), std::string(group ? table.text(*group) : ""),
                       time ? time.time_s() : 0, from.value(), to.value()});
  }
  if (!walkers.empty()) refuse_total(table, walkers.back().id);
  return walkers;
}

std::vector<AreaPreference> read_preferences(const std::string& path, const SiteMap& map) {
  TableReader table(path, {.known_columns = {"group", "area", "preference"}});
  const std::size_t group = table.column("group");
  const std::size_t area = table.column("area");
  const std::size_t preference = table.column("preference");
  std::map<std::string_view, bool> is_solid;
  for (const MapShape& shape : map.shapes) is_solid[shape.id] = shape.height_m.has_value();

  std::vector<AreaPreference> preferences;
  std::map<std::pair<std::string, std::string>, double> given;
  while (table.next()) {
    const AreaPreference row{std::string(table.text(group)), std::string(table.text(area)),
                             table.number(preference)};
    const auto shape = is_solid.find(row.area);
    if (shape == is_solid.end())
      table.fail(fmt::format("the map has no area \"{:.40}\"", row.area));
    if (shape->second)
      table.fail(fmt::format("\"{:.40}\" is a solid of the map, and not an area", row.area));
    if (std::abs(row.preference) > 1)
      table.fail(fmt::format("the preference {} is not from -1 to 1", row.preference));
    if (given.try_emplace({row.group, row.area}, row.preference).first->second != row.preference)
      table.fail(fmt::format("an earlier row has this group rate \"{:.40}\" otherwise", row.area));
    preferences.push_back(row);
  }
  return preferences;
}

}  // namespace kdt
