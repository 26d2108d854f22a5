#pragma once

#include "cli/detection.h"
#include "cli/recording.h"
#include "kdt/analysis.h"
#include "kdt/codec.h"
#include "overlay/alerts.h"
#include "overlay/tables.h"
#include "study/study_report.h"

namespace kdt::cli {

/// All that kdt overlay was asked to do. An empty name is not read or written.
struct OverlayRequest {
  /// A recording's files or folders, or a camera's address.
  std::vector<std::string> inputs;
  std::string scene_file;
  /// Ignores any tracks that the input has stored.
  bool analyse_again = false;
  DetectionOptions detection;
  AnalysisOptions analysis;
  RecordingOptions recording;

  std::string output;
  PainterOptions look;
  /// Applies to the video, the archive and the report.
  bool anonymise = false;
  TableNames tables;
  ReportOptions report;
  AlertOptions alerts;
  std::string archive;
  EncoderOptions encoder;
};

/// Opens the input and every output, runs the analysis, and commits the files.
void run_overlay(Context& context, const OverlayRequest& request);

}  // namespace kdt::cli
