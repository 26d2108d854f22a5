// Scene files, surveyed points and saved studies.

#include "kdt/scene.h"

#include "fuzz/fuzz.h"
#include "kdt/study.h"

void kdt::fuzz::test_one(Bytes input) {
  const std::string text(input.begin(), input.end());
  const std::string path = file_with(input);
  allowing_errors([&] { scene_text(parse_scene(text, "scene")); });
  allowing_errors([&] {
    const auto recordings = parse_study(text, "study");
    study_text({recordings, recordings});
  });
  allowing_errors([&] {
    Scene scene{640, 360};
    read_survey(path, scene);
    calibrate(scene);
  });
}
