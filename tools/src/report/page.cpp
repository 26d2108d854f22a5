#include "report/page.h"

#include <stdexcept>

#include <kainjow/mustache.hpp>
#include <nlohmann/json.hpp>

#include "report/embedded.h"

namespace kdt::report {
namespace {

namespace mustache = kainjow::mustache;

mustache::data to_mustache(const Json& json) {
  if (json.is_object()) {
    mustache::data object;
    for (const auto& [key, value] : json.items()) object.set(key, to_mustache(value));
    return object;
  }
  if (json.is_array()) {
    mustache::data list(mustache::data::type::list);
    for (const Json& value : json) list.push_back(to_mustache(value));
    return list;
  }
  if (json.is_null() || json.is_boolean()) return {json == true};
  return {json.is_string() ? json.get<std::string>() : json.dump()};
}

std::string fill(const std::string& file, const mustache::data& fields) {
  mustache::mustache page{std::string(embedded_file(file))};
  std::string text = page.render(fields);
  if (!page.is_valid() || text.empty()) {
    throw std::logic_error("the template " + file +
                           " is missing or wrong: " + page.error_message());
  }
  return text;
}

/// Without "<", nothing in the data can end the script element that holds it.
std::string script_safe(const Json& data) {
  std::string safe;
  for (const char character : data.dump(-1, ' ', false, Json::error_handler_t::replace)) {
    if (character == '<') {
      safe += "\\u003c";
    } else {
      safe += character;
    }
  }
  return safe;
}

}  // namespace

std::string render_page(const std::string& name, const std::string& title, const Json& fields,
                        const Json& data) {
  mustache::data page;
  page.set("title", title);
  page.set("version", KDT_VERSION);
  page.set("style", std::string(embedded_file("page.css")).append(embedded_file(name + ".css")));
  page.set("body", fill(name + ".html", to_mustache(fields)));
  page.set("data", script_safe(data));
  page.set("helpers", std::string(embedded_file("page.js")).append(embedded_file("chart.js")));
  page.set("script", std::string(embedded_file(name + ".js")));
  return fill("page.html", page);
}

std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace kdt::report
