#include "cli/anonymise.h"

#include "cli/context.h"
#include "kdt/privacy.h"
#include "kdt/tracked_archive.h"

namespace kdt::cli {

void declare_anonymise(Options& options, bool& wanted) {
  options.flag("anonymise", wanted,
               "blur whatever moves or was detected, and the scene's privacy areas, in every "
               "picture; what never moves needs a detector or an area");
}

std::unique_ptr<VideoSource> anonymised_input(std::unique_ptr<VideoSource> video,
                                              const std::optional<Recording>& input,
                                              const std::optional<Scene>& scene, double offset_s) {
  const std::optional<StoredAnalysis> stored =
      input ? open_stored_analysis(*input, Context::warn) : std::nullopt;
  if (!stored) return anonymised(std::move(video), scene.value_or(Scene{}));
  const auto sightings = std::make_shared<Sightings>(stored->scene);
  while (auto item = stored->tracks->next()) sightings->push(std::move(*item));
  return anonymised(std::move(video), scene.value_or(stored->scene), sightings, offset_s);
}

void AnonymiseOptions::declare(Options& options) {
  declare_anonymise(options, wanted);
  options.value("scene", "FILE", scene_file, "the scene whose privacy areas --anonymise hides")
      .input();
}

std::unique_ptr<VideoSource> AnonymiseOptions::apply(std::unique_ptr<VideoSource> video,
                                                     const std::optional<Recording>& input,
                                                     double offset_s) const {
  if (!wanted && !scene_file.empty()) throw UsageError("--scene needs --anonymise");
  if (!wanted) return video;
  std::optional<Scene> scene;
  if (!scene_file.empty()) {
    scene = read_scene(scene_file, Context::warn);
    try {
      scene = resized(*scene, video->format().width, video->format().height);
    } catch (const Error& error) {
      throw Error(scene_file + ": " + error.what());
    }
  }
  return anonymised_input(std::move(video), input, scene, offset_s);
}

}  // namespace kdt::cli
