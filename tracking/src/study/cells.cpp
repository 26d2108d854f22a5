#include "study/cells.h"

#include <cmath>

#include "study/projection.h"
#include "study/summary_parts.h"

namespace kdt::study {
namespace {

/// With a larger standard deviation, a position may be in the wrong lane.
constexpr double worst_error_m = 1.5;
/// A cell is then about as large as a car in the middle distance.
constexpr double cells_across_picture = 24;
constexpr double plan_cell_m = 5;
/// Far beyond any site, and within an int.
constexpr double furthest_cell = 1e8;

}  // namespace

CellTally::CellTally(const Scene& scene)
    : width_(scene.width),
      height_(scene.height),
      cell_size_(width_ > 0 ? width_ / cells_across_picture : plan_cell_m * plan_units_a_metre) {}

void CellTally::add(std::optional<Place>& last, Point in_view, const PoseError& error_m,
                    bool reliable) {
  const auto [x, y] = in_view * (1 / cell_size_);
  const bool is_inside = width_ > 0 ? x >= 0 && y >= 0 && in_view.x < width_ && in_view.y < height_
                                    : std::abs(x) < furthest_cell && std::abs(y) < furthest_cell;
  if (!is_inside) return;
  const Place place(static_cast<int>(std::floor(x)), static_cast<int>(std::floor(y)));
  if (std::exchange(last, place) == place) return;
  const double deviation_m = std::hypot(error_m.along, error_m.across);
  has_errors_ = has_errors_ || deviation_m > 0 || !reliable;
  StudyCell& cell = cells_.try_emplace(place, StudyCell{place.first, place.second}).first->second;
  ++cell.visits;
  cell.poor_visits += !reliable || deviation_m > worst_error_m;
}

std::vector<StudyCell> CellTally::cells() const {
  std::vector<StudyCell> list;
  if (!has_errors_) return list;
  list.reserve(cells_.size());
  for (const auto& [place, cell] : cells_) list.push_back(cell);
  return list;
}

std::vector<PoorArea> find_poor_areas(const Recordings& recordings) {
  struct Site {
    double cell_size = 0;
    /// Visits, and the poor ones.
    std::map<CellTally::Place, std::pair<std::int64_t, std::int64_t>> visits;
  };
  std::map<std::string, Site> sites;
  for (const StudyRecording& recording : recordings) {
    if (recording.cells.empty()) continue;
    Site& site = sites.try_emplace(recording.site, Site{recording.cell_size}).first->second;
    if (recording.cell_size != site.cell_size) continue;
    for (const StudyCell& cell : recording.cells) {
      auto& [all, poor] = site.visits[{cell.column, cell.row}];
      all += cell.visits;
      poor += cell.poor_visits;
    }
  }
  std::vector<PoorArea> areas;
  for (const auto& [name, site] : sites) {
    PoorArea& area = areas.emplace_back(PoorArea{name, site.cell_size});
    for (const auto& [place, visits] : site.visits) {
      const auto [all, poor] = visits;
      if (2 * poor > all) {
        area.cells.push_back(
            {place.first, place.second, static_cast<int>(all), static_cast<int>(poor)});
      }
    }
    area.share = static_cast<double>(area.cells.size()) / static_cast<double>(site.visits.size());
  }
  return areas;
}

}  // namespace kdt::study
