#pragma once

#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/point.h"

namespace kdt {

/// The rows that one file has of one id.
struct TrackPiece {
  struct End {
    double time_s = 0;
    Point position;
  };

  void cover(const End& end);

  std::string id;
  std::size_t file = 0;
  End first;
  End last;
  /// See TrackRow.
  int series = 0;
};

/// Gives each piece the id of its road user, and returns how many of those there are. Pieces with
/// one id are one user if one runs on from the other; else the later, or the person, is renamed.
std::size_t settle_ids(std::vector<TrackPiece>& pieces, const std::vector<std::string>& file_names,
                       double units_per_metre, const WarningHandler& warn);

}  // namespace kdt
