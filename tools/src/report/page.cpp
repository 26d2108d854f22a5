#include "report/page.h"

#include <istream>
#include <ostream>
#include <stdexcept>

#include <kainjow/mustache.hpp>

#include "kdt_support/unicode.h"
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
  return {json.is_string() ? as_utf8(json.get<std::string>()) : json.dump()};
}

/// The text of NAME.EXTENSION and of any NAME-PART.EXTENSION.
std::string source(const std::string& name, std::string_view extension) {
  std::string text;
  for (const EmbeddedFile& file : embedded_files()) {
    if (file.name.substr(0, file.name.find_first_of(".-")) == name &&
        file.name.ends_with(extension)) {
      text += file.text;
    }
  }
  return text;
}

std::string fill(const std::string& name, const mustache::data& fields) {
  mustache::mustache page(source(name, ".html"));
  std::string text = page.render(fields);
  if (!page.is_valid() || text.empty()) {
    throw std::logic_error("the template " + name +
                           " is missing or wrong: " + page.error_message());
  }
  return text;
}

/// Without "<", nothing in the data can end the script element that holds it.
std::string script_safe(std::string_view json) {
  std::string safe;
  for (const char character : json.substr(0, json.find_last_not_of('\n') + 1)) {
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
                        std::string_view data_json) {
  mustache::data page;
  page.set("title", as_utf8(title));
  page.set("version", KDT_VERSION);
  page.set("runs_workers", mustache::data(fields.contains("runs_workers")));
  page.set("style", source("page", ".css") + source(name, ".css"));
  page.set("body", fill(name, to_mustache(fields)));
  page.set("data", script_safe(data_json));
  page.set("helpers", source("page", ".js"));
  page.set("script", source(name, ".js"));
  return fill("page", page);
}

void write_page(const std::string& name, const std::string& title, const Json& fields,
                std::istream& data_json, std::ostream& page) {
  constexpr std::string_view opening = R"(<script id="data" type="application/json">)";
  const std::string empty = render_page(name, title, fields, "");
  const std::size_t split = empty.find(opening) + opening.size();
  page << empty.substr(0, split);
  std::string piece(std::size_t{1} << 16, '\0');
  while (data_json.read(piece.data(), std::ssize(piece)).gcount() > 0)
    page << script_safe(std::string_view(piece).substr(0, data_json.gcount()));
  page << empty.substr(split);
}

}  // namespace kdt::report
