#include <vector>

#include "cli/command.h"

namespace kdt::cli {

std::span<const CommandEntry> command_table() {
  static const std::vector<CommandEntry> table{
      {"encode", "Compress a video into a .kdt file", make_encode_command},
      {"decode", "Turn a .kdt file into an ordinary video", make_decode_command},
      {"player", "Write a web page that plays .kdt files", make_player_command},
      {"cut", "Copy a stretch of .kdt files, without loss", make_cut_command},
      {"info", "Describe a file, and check it for damage", make_info_command},
      {"overlay", "Track road users and draw their graph and near misses", make_overlay_command},
      {"calibrate", "Tie the picture to the ground, to measure in metres", make_calibrate_command},
      {"model", "List the detectors' networks, or download one", make_model_command},
      {"batch", "Analyse many recordings, on one machine or a cluster", make_batch_command},
      {"study", "Merge safety studies, or compare before and after", make_study_command},
      {"report", "Measure PSNR, SSIM and bitrate against the original", make_report_command},
      {"compare", "Set kdt against XviD, x264, x265 and AV1 on a clip", make_compare_command},
      {"sample", "Render a junction with known tracks to try things on", make_sample_command},
      {"conflicts", "Find near misses in recorded tracks", make_conflicts_command},
      {"graph", "Follow a proximity graph of moving points or discs", make_graph_command},
  };
  return table;
}

}  // namespace kdt::cli
