#include <vector>

#include "cli/command.h"

namespace kdt::cli {

std::unique_ptr<Command> make_report_command();

std::span<const CommandEntry> command_table() {
  static const std::vector<CommandEntry> table{
      {"report", "Measure PSNR, SSIM and bitrate against the original", make_report_command},
  };
  return table;
}

}  // namespace kdt::cli
