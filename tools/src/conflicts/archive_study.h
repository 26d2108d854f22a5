#pragma once

#include "overlay/tables.h"
#include "study/study_report.h"

namespace kdt::cli {

struct ArchiveStudy {
  std::string input;
  ConflictOptions options;
  overlay::TableNames tables;
  study::ReportOptions report;
  /// Takes the place of the stored scene's.
  std::optional<GeoPoint> origin;
  /// Is given every instant and pair that is measured, if set.
  decltype(ConflictHandlers::on_instant) on_pairs;
};

/// Finds the conflicts in the tracks that a .kdt file stores, as kdt overlay would, without
/// decoding a picture unless a report needs clips.
void study_archive(const ArchiveStudy& request, Context& context);

}  // namespace kdt::cli
