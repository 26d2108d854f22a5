#pragma once

#include "study/summary_parts.h"
#include "study/table_sink.h"

namespace kdt::study {

void write_visits(const Recordings& recordings, bool several_sites, TableSink& table);
void write_queues(const Recordings& recordings, bool several_sites, TableSink& table);
void write_incidents(const Recordings& recordings, bool several_sites, TableSink& table);
void write_zone_quarters(const StudySummary& summary, TableSink& table);

}  // namespace kdt::study
