#pragma once

#include <iosfwd>
#include <string>

#include "kdt_support/json.h"

namespace kdt::report {

/// Makes one HTML file that needs no network from NAME.html, NAME.css and NAME.js in tools/pages.
/// The Mustache template is filled from `fields`, escaped. The script finds `data_json` in the
/// constant `data`, and may use the helpers in page.js and page-charts.js. A long script may
/// be split into files named NAME-PART.js. A page with the field `runs_workers` may run
/// WebAssembly in workers, and read from the server that it came from.
std::string render_page(const std::string& name, const std::string& title, const Json& fields,
                        std::string_view data_json);
/// The same for data of any size, which is copied from a stream.
void write_page(const std::string& name, const std::string& title, const Json& fields,
                std::istream& data_json, std::ostream& page);

}  // namespace kdt::report
