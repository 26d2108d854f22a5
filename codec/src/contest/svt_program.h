#pragma once

#include "contest/contenders.h"

namespace kdt::contest {

/// SVT-AV1 as its own program, which is usually much newer than the one inside FFmpeg. It has no
/// `encode` unless SvtAv1EncApp is on the PATH. It keeps its messages in the folder.
Contender svt_program(const std::string& name, bool low_delay, const std::string& folder);

}  // namespace kdt::contest
