#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "cli/context.h"
#include "cli/options.h"

namespace kdt::cli {

class Command {
 public:
  virtual ~Command() = default;
  /// Describes the command and binds its options to members.
  virtual void declare(Options& options) = 0;
  /// Throws UsageError for exit status 2, and anything else for 1.
  virtual void run(Context& context) = 0;
};

std::unique_ptr<Command> make_batch_command();
std::unique_ptr<Command> make_calibrate_command();
std::unique_ptr<Command> make_compare_command();
std::unique_ptr<Command> make_conflicts_command();
std::unique_ptr<Command> make_corridor_command();
std::unique_ptr<Command> make_cut_command();
std::unique_ptr<Command> make_decode_command();
std::unique_ptr<Command> make_encode_command();
std::unique_ptr<Command> make_graph_command();
std::unique_ptr<Command> make_info_command();
std::unique_ptr<Command> make_model_command();
std::unique_ptr<Command> make_overlay_command();
std::unique_ptr<Command> make_player_command();
std::unique_ptr<Command> make_regions_command();
std::unique_ptr<Command> make_report_command();
std::unique_ptr<Command> make_sample_command();
std::unique_ptr<Command> make_study_command();
std::unique_ptr<Command> make_swarm_command();
std::unique_ptr<Command> make_view_command();

struct CommandEntry {
  /// The heading that it stands under in the help.
  std::string_view group;
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Command> (*make)();
};

/// Every command, in the order of the help.
std::span<const CommandEntry> command_table();

}  // namespace kdt::cli
