// Goes from a video, and its scene if there is one, to the counts of a safety study.

#include <iostream>

#include <kdt/study.h>
#include <kdt/tracked_archive.h>

int main(int argc, char** argv) try {
  if (argc != 2 && argc != 3) {
    std::cerr << "usage: study_counts VIDEO [SCENE]\n";
    return 2;
  }
  kdt::Footage footage = kdt::open_footage(argv[1], {.sound = false});
  const int width = footage.video->format().width;
  const int height = footage.video->format().height;
  const kdt::Scene scene =
      argc == 3 ? kdt::resized(kdt::read_scene(argv[2]), width, height) : kdt::Scene{width, height};

  kdt::StudyRecorder recorder({.name = argv[1], .scene = scene});
  kdt::analyse(std::move(footage),
               {.scene = scene, .results = [&](auto items) { items.into(recorder); }});
  kdt::write_counts_csv(kdt::summarise({recorder.finish()}), std::cout);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
