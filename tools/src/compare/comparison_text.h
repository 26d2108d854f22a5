#pragma once

#include "kdt/contest.h"
#include "report/page.h"

namespace kdt::compare {

Json as_json(const std::string& file, const Contest& contest);
std::string as_table(const Json& json);
void write_csv(const Json& json, std::ostream& stream);
std::string as_page(const Contest& contest, const Json& json, bool with_pictures);

}  // namespace kdt::compare
