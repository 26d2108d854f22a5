#pragma once

#include "traffic/draw/labels.h"
#include "traffic/draw/tally.h"

namespace kdt::traffic {

/// Without the graph, the overlay is for people who do not know the terms.
inline bool uses_plain_words(const Layers& layers) { return !layers.graph; }

/// The key to what these options draw, and the running counts. `distance` is the text of the limit
/// for AlarmRule::distance.
std::vector<LegendEntry> legend_entries(const PainterOptions& options, bool calibrated,
                                        const std::string& distance, const Tally& tally);

/// Draws in the top right corner, and returns the room that it took.
Box draw_clock(Canvas& canvas, Style& style, const Box& picture,
               const std::optional<ClockTime>& start, double time_s);

}  // namespace kdt::traffic
