#pragma once

#include "cli/recording.h"
#include "kdt/codec.h"
#include "overlay/analysis.h"
#include "overlay/tables.h"
#include "study/study_report.h"

namespace kdt::overlay {

/// All that kdt overlay was asked to do. An empty name is not read or written.
struct Request {
  std::string input;
  std::string scene_file;
  /// Ignores any tracks that the input has stored.
  bool analyse_again = false;
  bool live = false;
  AnalysisOptions analysis;
  cli::RecordingOptions recording;

  std::string output;
  PainterOptions look;
  TableNames tables;
  study::ReportOptions report;
  std::string archive;
  EncoderOptions encoder;
};

/// Builds the graph from the input to every output, runs it, and commits the files.
void run_job(cli::Context& context, const Request& request);

}  // namespace kdt::overlay
