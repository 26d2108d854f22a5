#include "conflicts/archive_study.h"

#include "cli/open_video.h"
#include "cli/signals.h"
#include "overlay/stored_analysis.h"
#include "traffic/road_user.h"

namespace kdt::cli {
namespace {

/// Measures pairs with none of the overlay's filters.
class PairLister final : public Sink<TrafficFrame> {
 public:
  PairLister(const ArchiveStudy& request, bool calibrated)
      : study_(request.options, {[&request, calibrated](const TrafficInstant& instant,
                                                        std::vector<PairMeasure> pairs) {
                 for (PairMeasure& pair : pairs) pair.drac = calibrated ? pair.drac : std::nullopt;
                 request.on_pairs(instant, pairs);
               }}) {}

  void push(TrafficFrame item) override {
    TrafficInstant instant{item.frame.time_s()};
    for (const TrackedUser& user : item.users)
      instant.users.push_back(traffic::road_user(user, user.ground));
    study_.push(std::move(instant));
  }
  void flush() override { study_.flush(); }

 private:
  ConflictStudy study_;
};

}  // namespace

void study_archive(const ArchiveStudy& request, Context& context) {
  std::optional<overlay::StoredAnalysis> stored =
      overlay::open_stored_analysis(request.input, Context::warn);
  if (!stored)
    throw Error(request.input +
                ": it holds video but no tracks; kdt overlay --archive writes a file with both");
  Scene& scene = stored->scene;
  if (request.origin) scene.origin = Point{request.origin->longitude, request.origin->latitude};
  const auto finder = make_conflict_finder(scene, {request.options});
  overlay::Tables tables(context, request.tables, scene, request.options.ttc_s, false);

  Graph graph;
  const auto tracks = graph.from(*stored->tracks);
  const auto assessed = tracks.then(*finder);
  assessed.into(tables);
  std::optional<PairLister> pairs;
  if (request.on_pairs) tracks.into(pairs.emplace(request, scene.calibration.has_value()));
  std::optional<study::StudyReport> report;
  if (request.report.wanted()) {
    if (!stored->start) {
      stored->start = study::ClockTime::from_utc(
          open_video(request.input, {.sound = false})->info().start_time_us);
    }
    assessed.into(report.emplace(
        context, request.report,
        study::Subject{request.input, scene, !scene.calibration, request.options.ttc_s,
                       request.options.pet_s, stored->start}));
  }
  {
    // Each item takes less time than handing it to another thread would.
    const StopOnSignal stopper(graph);
    graph.run(1);
  }
  if (report) report->write({request.input});
  context.commit();
  context.summarise(tables.summary());
}

}  // namespace kdt::cli
