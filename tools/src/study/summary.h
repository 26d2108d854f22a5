#pragma once

#include <iosfwd>

#include "report/page.h"

namespace kdt::study {

/// The totals, rates, histograms and counts of a list of recordings.
report::Json summarise(const report::Json& recordings);

/// How the rate of conflicts has changed between two summaries, with its 95% confidence interval.
report::Json compare_summaries(const report::Json& before, const report::Json& after);

void write_events_csv(const report::Json& recordings, std::ostream& stream);
/// One row for each count of a summary.
void write_counts_csv(const report::Json& summary, std::ostream& stream);

}  // namespace kdt::study
