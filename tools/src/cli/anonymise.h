#pragma once

#include "cli/options.h"
#include "kdt/recording.h"
#include "kdt/scene.h"

namespace kdt::cli {

void declare_anonymise(Options& options, bool& wanted);

/// Anonymises a video that was opened from `input`, and starts `offset_s` into it. The tracks that
/// a .kdt file stores are hidden too, and its privacy polygons unless there is another scene.
std::unique_ptr<VideoSource> anonymised_input(std::unique_ptr<VideoSource> video,
                                              const std::optional<Recording>& input,
                                              const std::optional<Scene>& scene,
                                              double offset_s = 0);

/// For a command that needs a scene only to anonymise.
struct AnonymiseOptions {
  /// Declares --anonymise and --scene.
  void declare(Options& options);
  /// As anonymised_input(), if that was asked for.
  std::unique_ptr<VideoSource> apply(std::unique_ptr<VideoSource> video,
                                     const std::optional<Recording>& input,
                                     double offset_s = 0) const;

  bool wanted = false;
  std::string scene_file;
};

}  // namespace kdt::cli
