#include "traffic/draw/legend.h"

#include <numeric>

#include <fmt/core.h>

namespace kdt::traffic {
namespace {

using Entries = std::vector<LegendEntry>;

void add_users(Entries& entries, const Layers& layers, const Tally& tally) {
  const int total = std::accumulate(tally.users().begin(), tally.users().end(), 0);
  const auto add = [&](const char* name, const char* brief, int count, std::optional<Ink> ink) {
    const std::string figure = layers.counts ? fmt::format(": {}", count) : "";
    entries.push_back({std::nullopt, name + figure, brief + figure, ink});
  };
  if (!layers.classes || total == tally.users().back()) {
    const auto ink = layers.classes ? std::optional(class_groups.back().ink) : std::nullopt;
    if (layers.counts || layers.classes) add("Road users", "Road users", total, ink);
    return;
  }
  for (std::size_t i = 0; i < class_groups.size(); ++i) {
    const auto& [name, brief_name, ink] = class_groups[i];
    if (tally.users()[i] > 0) add(name, brief_name, tally.users()[i], ink);
  }
}

void add_links(Entries& entries, const PainterOptions& options, const std::string& distance) {
  const Layers& layers = options.layers;
  const bool plain = uses_plain_words(layers);
  const Link red_link{.alarm = Alarm::conflict};
  if (layers.graph)
    entries.push_back(
        {Link{}, options.graph == DrawnGraph::gabriel ? "Gabriel edge" : "Voronoi edge"});
  if (options.rule == AlarmRule::distance) {
    if (layers.conflicts)
      entries.push_back(
          {red_link, (plain ? "Closer than " : "under ") + distance, "< " + distance});
    return;
  }
  if (layers.hazards && options.ttc_s < 3) {
    entries.push_back({Link{.alarm = Alarm::watch},
                       plain ? "Under 3 s from a collision" : "TTC under 3 s", "< 3 s"});
  }
  const std::string limit = fmt::format("{:g} s", options.ttc_s);
  if (layers.conflicts && plain) {
    entries.push_back({red_link, "Near miss: under " + limit + " from a collision", "Near miss"});
  } else if (layers.conflicts) {
    entries.push_back({red_link, "TTC under " + limit, "< " + limit});
  }
  if (!plain && (layers.hazards || layers.conflicts))
    entries.push_back({Link{.alarm = Alarm::watch, .is_edge = false}, "not a Gabriel edge"});
}

}  // namespace

Entries legend_entries(const PainterOptions& options, bool calibrated, const std::string& distance,
                       const Tally& tally) {
  const Layers& layers = options.layers;
  Entries entries;
  if (layers.legend || layers.counts) add_users(entries, layers, tally);
  if (layers.legend) add_links(entries, options, distance);
  if (layers.counts) {
    entries.push_back({std::nullopt, fmt::format("Near misses so far: {}", tally.conflicts()),
                       fmt::format("Near misses: {}", tally.conflicts())});
  }
  if (layers.legend && !calibrated) {
    const bool explains = uses_plain_words(layers) && (layers.conflicts || layers.counts);
    entries.push_back({std::nullopt,
                       explains ? "Not calibrated, so near misses are rough" : "Not calibrated",
                       "Not calibrated"});
  }
  return entries;
}

Box draw_clock(Canvas& canvas, Style& style, const Box& picture,
               const std::optional<ClockTime>& start, double time_s) {
  std::string text = start.value_or(ClockTime{}).after(time_s).text();
  if (!start) {
    const auto second = static_cast<std::int64_t>(time_s);
    text =
        fmt::format("{}:{:02}:{:02} into the video", second / 3600, second / 60 % 60, second % 60);
  } else if (!start->zone_text().empty()) {
    text += " " + start->zone_text();
  }
  const double margin = 8 * style.unit;
  const Box box{picture.right - 3 * margin - style.font.width_of(text), margin,
                picture.right - margin, margin + 1.8 * style.font.size_px()};
  canvas.fill_rounded(box, 6 * style.unit, panel);
  canvas.text(style.font, {box.left + margin, box.centre().y}, text, white);
  return box;
}

}  // namespace kdt::traffic
