// Every format of tracks and of aircraft reports, and what the conflict study makes of the values.

#include "aircraft/report_file.h"
#include "fuzz/fuzz.h"
#include "kdt/track_files.h"

void kdt::fuzz::test_one(Bytes input) {
  const std::string path = file_with(input);
  allowing_errors([&] {
    ReportFile file(std::span(&path, 1), {});
    double time_s = 0;
    for (std::vector<AircraftReport> reports; file.next(time_s, reports);) {
    }
  });
  TrackFile file(path, {.type_files = {path}, .frames_per_second = 25});
  ConflictStudy study(
      {.positions_are_fronts = file.info().positions_are_fronts, .thin_unshared_instants = true},
      {});
  while (auto instant = file.next()) study.push(std::move(*instant));
  study.flush();
}
