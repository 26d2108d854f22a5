#pragma once

#include "kdt/study.h"
#include "study/spool.h"

namespace kdt::study {

struct Meeting {
  StudyEvent event;
  /// When the two were closest, which no threshold changes.
  double closest_s = 0;
};

/// Keeps a recording's journeys and events out of memory until it ends, which for a camera may be
/// after months. Only what is known when they are added is kept.
class Ledger {
 public:
  void add(const StudyJourney& journey);
  void add(const Meeting& meeting);

  /// In time order. Each may be called once.
  std::vector<StudyJourney> take_journeys();
  std::vector<Meeting> take_meetings();

 private:
  Spool journeys_;
  Spool meetings_;
  std::size_t journey_count_ = 0;
  std::size_t meeting_count_ = 0;
};

}  // namespace kdt::study
