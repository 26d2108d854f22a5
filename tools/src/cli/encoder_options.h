#pragma once

#include "cli/context.h"
#include "kdt/codec.h"

namespace kdt::cli {

/// Declares --crf, --bitrate, --preset and --gop, which every command that writes .kdt files takes.
void declare_quality_options(Options& options, EncoderOptions& target);

/// Declares --mode and the options that belong to one mode.
void declare_mode_options(Options& options, EncoderOptions& target);

/// Adds --threads, and throws UsageError for options that contradict each other.
EncoderOptions checked_encoder_options(const Context& context, EncoderOptions options);

}  // namespace kdt::cli
