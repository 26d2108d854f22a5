#include <map>
#include <ostream>

#include "kdt/traffic_tables.h"
#include "kdt/zones.h"
#include "kdt_support/csv_writer.h"
#include "tracks/event_fields.h"
#include "traffic/boxes.h"
#include "traffic/road_user.h"

namespace kdt {
namespace {

constexpr std::size_t worst_conflicts_kept = 5;
/// No track comes back after this long, so its id need not be remembered.
constexpr double longest_absence_s = 600;
constexpr std::int64_t frames_between_clearings = 1000;

void write_boxes(const TrafficFrame& item, const Box& picture, CsvWriter& csv) {
  for (const TrackedUser& user : item.users) {
    const Box box = traffic::shaken(user.box, item.shake, picture);
    csv.integer(item.frame.index + 1).integer(user.id);
    // MOTChallenge counts pixels from 1.
    for (const double value :
         {box.left + 1, box.top + 1, box.width(), box.height(), user.seen ? 1 : 0.5})
      csv.number(value, 2);
    csv.integer(-1).integer(-1).integer(-1).end_row();
  }
}

void write_edges(const TrafficFrame& item, bool in_pixels, CsvWriter& csv) {
  for (const auto& [first, second] : item.edges) {
    const Point offset = item.user(first).footprint.centre - item.user(second).footprint.centre;
    csv.number(item.frame.time_s(), 6).integer(first).integer(second);
    csv.number(traffic::norm(offset), 3).text(unit_name(in_pixels)).end_row();
  }
}

ConflictStudy pair_lister(std::ostream& stream, const ConflictOptions& options, bool in_pixels) {
  return {options,
          {[write = make_pair_writer(stream), in_pixels](const TrafficInstant& instant,
                                                         std::vector<PairMeasure> pairs) {
            for (PairMeasure& pair : pairs) pair.drac = in_pixels ? std::nullopt : pair.drac;
            write(instant, pairs);
          }}};
}

}  // namespace

GroundFrame ground_frame_of(const Scene& scene) {
  return {!scene.calibration, scene.calibration ? scene.origin : std::nullopt};
}

struct TrafficTables::State {
  void count(const TrafficFrame& item) {
    ++totals.frames;
    totals.duration_s = static_cast<double>(item.frame.time_us + item.frame.duration_us) / 1e6;
    for (const TrackedUser& user : item.users)
      totals.road_users += last_seen_s.insert_or_assign(user.id, totals.duration_s).second;
    if (totals.frames % frames_between_clearings == 0) {
      std::erase_if(last_seen_s, [&](const auto& entry) {
        return entry.second < totals.duration_s - longest_absence_s;
      });
    }
    for (const Incident& incident : item.incidents) ++totals.incidents[incident.type];
    for (const Conflict& conflict : item.conflicts) {
      ++totals.conflicts;
      totals.conflicts_by_ttc += conflict.ttc_s.value_or(HUGE_VAL) < options.study.ttc_s;
      totals.worst.push_back(conflict);
      std::ranges::sort(totals.worst, {}, [](const Conflict& event) {
        return std::tuple(!event.impact, event.ttc_s.value_or(1e9), event.pet_s.value_or(1e9),
                          event.time_s);
      });
      totals.worst.resize(std::min(totals.worst.size(), worst_conflicts_kept));
    }
  }

  void write_conflicts() {
    sort_by_time(unwritten);
    for (Conflict& conflict : std::exchange(unwritten, {})) conflicts->push(std::move(conflict));
  }

  TrafficTablesOptions options;
  Box picture;
  GroundFrame ground;
  std::unique_ptr<Sink<TrafficInstant>> tracks;
  std::optional<CsvWriter> boxes;
  std::optional<CsvWriter> edges;
  std::unique_ptr<Sink<Conflict>> conflicts;
  std::optional<ConflictStudy> pairs;
  std::unique_ptr<Sink<Incident>> incidents;
  std::vector<Conflict> unwritten;
  TrafficTotals totals;
  std::map<int, double> last_seen_s;
  double flushed_s = 0;
};

TrafficTables::TrafficTables(const Scene& scene, const TrafficTablesOptions& options)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.options = options;
  state.picture = traffic::picture_box(scene);
  state.ground = ground_frame_of(scene);
  state.ground.warn = options.warn;
  if (const auto& [name, stream] = options.tracks; stream)
    state.tracks = make_track_writer(name, *stream, state.ground);
  if (options.boxes.stream) state.boxes.emplace(*options.boxes.stream, std::vector<std::string>());
  if (options.edges.stream) {
    state.edges.emplace(*options.edges.stream,
                        std::vector<std::string>{"time", "id1", "id2", "length", "unit"});
  }
  if (const auto& [name, stream] = options.conflicts; stream)
    state.conflicts = make_conflict_writer(name, *stream, state.ground);
  if (options.pairs.stream)
    state.pairs = pair_lister(*options.pairs.stream, options.study, state.ground.in_pixels);
  if (std::ostream* stream = options.incidents.stream)
    state.incidents = make_incident_writer(*stream, state.ground.in_pixels, options.start);
}

TrafficTables::~TrafficTables() = default;

const TrafficTotals& TrafficTables::totals() const { return state_->totals; }

void TrafficTables::push(TrafficFrame item) {
  State& state = *state_;
  state.count(item);
  if (state.tracks) state.tracks->push(instant_of(item));
  if (state.boxes) write_boxes(item, state.picture, *state.boxes);
  if (state.edges) write_edges(item, state.ground.in_pixels, *state.edges);
  if (state.pairs) state.pairs->push(traffic::instant_of(item, &TrackedUser::ground));
  if (state.conflicts) std::ranges::move(item.conflicts, std::back_inserter(state.unwritten));
  for (Incident& incident : item.incidents)
    if (state.incidents) state.incidents->push(std::move(incident));

  const TrafficTablesOptions& options = state.options;
  if (!options.live || state.totals.duration_s - state.flushed_s < 1) return;
  state.flushed_s = state.totals.duration_s;
  state.write_conflicts();
  for (const TableOutput* table : {&options.tracks, &options.boxes, &options.edges,
                                   &options.conflicts, &options.pairs, &options.incidents}) {
    if (table->stream) table->stream->flush();
  }
}

void TrafficTables::flush() {
  State& state = *state_;
  state.write_conflicts();
  if (state.conflicts) state.conflicts->flush();
  if (state.tracks) state.tracks->flush();
  if (state.pairs) state.pairs->flush();
}

}  // namespace kdt
