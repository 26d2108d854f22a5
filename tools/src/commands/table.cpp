#include <vector>

#include "cli/command.h"

namespace kdt::cli {

std::span<const CommandEntry> command_table() {
  constexpr std::string_view video = "Keep and play video";
  constexpr std::string_view traffic = "Study traffic";
  constexpr std::string_view geometry = "Ask about moving things";
  constexpr std::string_view trials = "Try and measure";
  static const std::vector<CommandEntry> table{
      {video, "encode", "Compress a video into a .kdt file", make_encode_command},
      {video, "decode", "Turn a .kdt file into an ordinary video", make_decode_command},
      {video, "player", "Write a web page that plays .kdt files", make_player_command},
      {video, "cut", "Copy a stretch of .kdt files, without loss", make_cut_command},
      {video, "info", "Describe a file, and check it for damage", make_info_command},
      {traffic, "overlay", "Track road users, and find near misses and incidents",
       make_overlay_command},
      {traffic, "calibrate", "Tie the picture to the ground, and draw lines and zones",
       make_calibrate_command},
      {traffic, "conflicts", "Find near misses in recorded tracks", make_conflicts_command},
      {traffic, "study", "Merge safety studies, or compare before and after", make_study_command},
      {traffic, "batch", "Analyse many recordings, on one machine or a cluster",
       make_batch_command},
      {traffic, "model", "List the detectors' networks, or download one", make_model_command},
      {geometry, "view", "Could they see each other? Sight lines, and a driver's view",
       make_view_command},
      {geometry, "swarm", "What speeds would have avoided it? Advice for moving discs",
       make_swarm_command},
      {geometry, "corridor", "Where would people walk? Routes that wait for the traffic",
       make_corridor_command},
      {geometry, "regions", "Which spot has most neighbours? Regions of a Gabriel graph",
       make_regions_command},
      {geometry, "graph", "Follow a proximity graph of moving points or discs", make_graph_command},
      {trials, "sample", "Render a junction with known tracks to try things on",
       make_sample_command},
      {trials, "report", "Measure PSNR, SSIM and bitrate against the original",
       make_report_command},
      {trials, "compare", "Set kdt against XviD, x264, x265 and AV1 on a clip",
       make_compare_command},
  };
  return table;
}

}  // namespace kdt::cli
