#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

namespace kdt::report {

using Json = nlohmann::ordered_json;

/// Makes one HTML file that needs no network from NAME.html, NAME.css and NAME.js in tools/pages.
/// The Mustache template is filled from `fields`, escaped. The script finds `data` in the constant
/// of that name, and may use the helpers in page.js and page-charts.js. A long script may
/// be split into files named NAME-PART.js.
std::string render_page(const std::string& name, const std::string& title, const Json& fields,
                        const Json& data);

/// With a last newline. Bytes that are not UTF-8, as in some file names, are replaced.
std::string json_text(const Json& json, int indent = 2);

}  // namespace kdt::report
