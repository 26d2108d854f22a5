#pragma once

#include <map>

#include "cli/context.h"
#include "core/csv_writer.h"
#include "kdt/traffic.h"
#include "tracks/track_writer.h"

namespace kdt::overlay {

/// The files to write. An empty name is not written.
struct TableNames {
  std::string tracks;
  std::string mot;
  std::string edges;
  std::string conflicts;
};

GroundFrame ground_frame_of(const Scene& scene);

/// Writes the tables of an analysis, and counts what the summary needs.
class Tables final : public Sink<TrafficFrame> {
 public:
  /// With `live` set, rows reach their files as they come and nothing is kept for sorting.
  Tables(cli::Context& context, const TableNames& names, const Scene& scene, double ttc_s,
         bool live);

  void push(TrafficFrame item) override;
  void flush() override;

  std::string summary() const;

 private:
  void write_boxes(const TrafficFrame& item, CsvWriter& csv) const;
  void write_edges(const TrafficFrame& item, CsvWriter& csv) const;
  void write_conflicts();

  Box picture_;
  bool calibrated_;
  double ttc_s_;
  bool live_;
  std::vector<OutputFile*> files_;
  std::unique_ptr<TrackWriter> tracks_;
  std::optional<CsvWriter> mot_;
  std::optional<CsvWriter> edges_;
  std::unique_ptr<ConflictWriter> conflict_writer_;
  std::vector<Conflict> unwritten_;

  std::int64_t frames_ = 0;
  double duration_s_ = 0;
  double flushed_s_ = 0;
  int road_users_ = 0;
  std::int64_t conflict_count_ = 0;
  std::int64_t ttc_conflict_count_ = 0;
  /// The few most severe, for the summary.
  std::vector<Conflict> worst_;
};

}  // namespace kdt::overlay
