#pragma once

#include "kdt/study.h"
#include "study/spool.h"

namespace kdt::study {

/// Keeps a recording's visits, queues and incidents out of memory until it ends.
class ZoneLog {
 public:
  explicit ZoneLog(const Scene& scene);

  void add(const ZoneVisit& visit);
  void add(const ZoneQueue& queue);
  void add(const StudyIncident& incident);
  /// Gives the recording its zones, visits and incidents. It may be called once.
  void take(StudyRecording& recording);

 private:
  struct Progress {
    /// The last that was kept.
    QueueStep step;
    std::uint32_t next_second = 0;
    std::size_t steps = 0;
  };

  void keep(std::size_t zone, const QueueStep& step);

  std::vector<StudyZone> zones_;
  std::vector<Progress> progress_;
  std::optional<double> start_s_;
  Spool steps_;
  Spool visits_;
  Spool incidents_;
  std::size_t visit_count_ = 0;
  std::size_t incident_count_ = 0;
};

}  // namespace kdt::study
