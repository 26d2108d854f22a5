#include "tracks/shared_ids.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "conflicts/footprint.h"
#include "tracks/import_formats.h"

namespace kdt {
namespace {

/// Tracks are sampled at least once a second, and a row may be missing at the join.
constexpr double longest_join_s = 2.5;
/// Faster than road traffic.
constexpr double fastest_m_s = 60;

bool runs_on(const TrackPiece& earlier, const TrackPiece& later, double units_per_metre) {
  const double gap_s = later.first.time_s - earlier.last.time_s;
  return earlier.series == later.series && gap_s >= 0 && gap_s <= longest_join_s &&
         length_of(later.first.position - earlier.last.position) <=
             fastest_m_s * units_per_metre * gap_s;
}

}  // namespace

void TrackPiece::cover(const End& end) {
  if (end.time_s < first.time_s) first = end;
  if (end.time_s > last.time_s) last = end;
}

std::size_t settle_ids(std::vector<TrackPiece>& pieces, const std::vector<std::string>& file_names,
                       double units_per_metre, const WarningHandler& warn) {
  std::map<std::string, std::vector<TrackPiece*>> by_id;
  for (TrackPiece& piece : pieces) by_id[piece.id].push_back(&piece);
  std::size_t users = by_id.size();
  std::set<std::string> new_ids;
  bool warned = false;
  for (auto& [id, sharing] : by_id) {
    std::ranges::sort(sharing, {}, [](const TrackPiece* piece) {
      return std::tuple(piece->series == person_series, piece->first.time_s, piece->file);
    });
    for (auto piece = sharing.begin() + 1; piece != sharing.end(); ++piece) {
      TrackPiece& later = **piece;
      const auto before = std::find_if(sharing.begin(), piece, [&](const TrackPiece* earlier) {
        return runs_on(*earlier, later, units_per_metre);
      });
      if (before != piece) {
        later.id = (*before)->id;
        continue;
      }
      const TrackPiece& earlier = **(piece - 1);
      if (later.series == earlier.series && later.first.time_s < earlier.last.time_s &&
          !std::exchange(warned, true)) {
        warn(fmt::format(
            "{} and {} both have the id {} at {} s; they are taken for two road users of one "
            "recording, so use kdt batch if these are separate recordings",
            file_names[earlier.file], file_names[later.file], id, later.first.time_s));
      }
      ++users;
      const bool by_file = later.series == earlier.series;
      for (std::size_t number = by_file ? later.file + 1 : 2;
           by_id.contains(later.id) || !new_ids.insert(later.id).second; ++number)
        later.id = fmt::format("{}#{}", id, number);
    }
  }
  return users;
}

}  // namespace kdt
