#pragma once

#include "kdt/study.h"
#include "kdt_support/json.h"

namespace kdt::cli {

/// The first release kept only the totals at each line.
bool lacks_journeys(const StudyRecording& recording);

/// What the template study.html is filled from.
Json study_fields(const Study& study, const StudySummary& summary);

}  // namespace kdt::cli
