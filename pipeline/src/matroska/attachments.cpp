#include "matroska/attachments.h"

#include <algorithm>

#include <fmt/core.h>

#include "kdt/error.h"
#include "matroska/outline.h"

namespace kdt {
namespace {

using namespace matroska;

constexpr std::int64_t longest_name_bytes = 255;

}  // namespace

FoundAttachments read_attachments(const std::string& path, const std::vector<std::string>& names) {
  File file(path);
  const Outline outline = outline_of(file);
  FoundAttachments found{
      .damaged = outline.damaged,
      .unfinished = std::ranges::count(outline.parts, Id::seek_head, &Element::id) == 0};
  const auto all = std::ranges::find(outline.parts, Id::attachments, &Element::id);
  if (all == outline.parts.end()) return found;
  found.before_video = file.find_cluster(all->end).has_value();
  for (auto one = file.child(*all, Id::attached_file); one;
       one = file.child(*all, Id::attached_file, one)) {
    const auto name_element = file.child(*one, Id::file_name);
    const auto data = file.child(*one, Id::file_data);
    if (!name_element || !data) continue;
    const std::string name = file.body_of(*name_element, longest_name_bytes);
    if (std::ranges::count(names, name) == 0) continue;
    if (static_cast<std::size_t>(data->end - data->body) > max_element_bytes) {
      throw Error(fmt::format("{}: its attachment {} is larger than the limit of {} MiB", path,
                              name, max_element_bytes >> 20));
    }
    const std::string bytes = file.body_of(*data, max_element_bytes);
    found.by_name[name].assign(bytes.begin(), bytes.end());
  }
  return found;
}

}  // namespace kdt
