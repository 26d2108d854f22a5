#include <algorithm>
#include <cmath>
#include <deque>
#include <set>
#include <span>
#include <unordered_map>

#include "kdt/study.h"
#include "study/cells.h"
#include "study/conventions.h"
#include "study/identity.h"
#include "study/ledger.h"
#include "study/line_watch.h"
#include "study/sight_history.h"
#include "study/turns.h"
#include "study/zone_log.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

using namespace study;

constexpr double replay_step_s = 0.24;
constexpr double history_s = 120;
constexpr std::int64_t plan_users = 400;
constexpr std::size_t plan_points_a_user = 200;
/// In the view's units. Shorter steps would not show in a path.
constexpr double plan_step = 30;
/// A longer wait for a frame is a gap in the recording. Even a time-lapse camera is quicker.
constexpr double longest_frame_s = 5;
/// A pair comes closest within this time of its event, whichever measure raised it.
constexpr double meeting_reach_s = 4;
/// No tracker's id comes back after this long. One in a file of tracks may.
constexpr double longest_absence_s = 600;
constexpr double clearing_interval_s = 60;

}  // namespace

double time_origin_s(double first_s) {
  return first_s >= 0 && first_s < quarter_hour_s ? 0 : first_s;
}

class StudyRecorder::State {
 public:
  explicit State(StudySubject subject)
      : subject_(std::move(subject)),
        in_pixels_(
            subject_.in_pixels.value_or(subject_.scene.width > 0 && !subject_.scene.calibration)),
        to_view_(subject_.scene, in_pixels_),
        cells_(subject_.scene),
        // By the time that an event is recorded, every shorter gap around it has closed.
        sight_(subject_, in_pixels_, history_s, meeting_reach_s),
        zone_log_(subject_.scene),
        zones_(subject_.scene,
               {[this](const Incident& incident) { waiting_incidents_.push_back(incident); },
                [this](const ZoneVisit& visit) { zone_log_.add(visit); },
                [this](const ZoneQueue& queue) { zone_log_.add(queue); }},
               in_pixels_ ? std::optional(subject_.conflicts.units_per_metre) : std::nullopt) {
    fingerprint_.add(file_name_of(subject_.name));
    for (const CountingLine& line : subject_.scene.lines) lines_.push_back({line.name});
  }

  void add(const TrafficInstant& instant) {
    zones_.push(instant);
    add(instant, {});
  }

  /// `tracked` has the same users as the instant, or none.
  void add(const TrafficInstant& instant, std::span<const TrackedUser> tracked) {
    sight_.add(instant);
    if (first_s_) step_s_ = instant.time_s - last_s_;
    first_s_ = first_s_.value_or(instant.time_s);
    last_s_ = instant.time_s;
    for (std::size_t i = 0; i < instant.users.size(); ++i)
      follow(instant.users[i], tracked.empty() ? nullptr : &tracked[i], instant.time_s);
    if (!recent_.empty() && instant.time_s - recent_.back().time_s < replay_step_s - 1e-6) return;
    recent_.push_back(instant);
    record_replays(instant.time_s);
    while (recent_.front().time_s < instant.time_s - history_s) recent_.pop_front();
  }

  void add(const TrafficFrame& item) {
    const double time_s = item.frame.time_s();
    const double usual_step_s = step_s_;
    const bool follows_gap = first_s_ && time_s - last_s_ > longest_frame_s;
    if (follows_gap) add_gap(last_s_ + usual_step_s, time_s);
    // Nobody is counted in a view that the calibration is not of.
    if (first_s_ && item.view != 0 && subject_.scene.calibration) add_gap(last_s_, time_s);
    sight_.add(item);
    zones_.push(item);
    add(instant_of(item), item.users);
    if (follows_gap) step_s_ = usual_step_s;
    if (time_s - cleared_s_ < clearing_interval_s) return;
    cleared_s_ = time_s;
    count_those_gone_by(time_s - longest_absence_s);
  }

  void add(const Conflict& conflict) { waiting_.push_back(conflict); }

  StudyRecording finish() {
    zones_.flush();
    record_replays(HUGE_VAL);
    count_those_gone_by(HUGE_VAL);
    for (const double time_s : {first_s_.value_or(0), last_s_})
      users_by_quarter_hour_.try_emplace(quarter_hour_of(time_s), 0);
    StudyRecording recording{.name = subject_.name,
                             .site = subject_.site.empty() ? subject_.name : subject_.site,
                             .in_pixels = in_pixels_,
                             .ttc_limit_s = subject_.conflicts.ttc_s,
                             .pet_limit_s = subject_.conflicts.pet_s,
                             .start = subject_.start,
                             .road_users = road_users_,
                             .users_by_class = users_by_class_,
                             .users_by_quarter_hour = users_by_quarter_hour_,
                             .lines = lines_,
                             .view = view(),
                             .settings = subject_.settings,
                             .fingerprint = fingerprint_.text(),
                             .origin_s = origin_s(),
                             .journeys = ledger_.take_journeys(),
                             .turns = turns_.names(),
                             .cell_size = cells_.cell_size(),
                             .cells = cells_.cells(),
                             .accuracy = to_view_.accuracy()};
    if (const auto& calibration = subject_.scene.calibration; calibration && !in_pixels_)
      recording.scale_error = calibration->scale_error;
    zone_log_.take(recording);
    std::vector<double> meetings_s;
    for (auto& [event, closest_s] : ledger_.take_meetings()) {
      recording.events.push_back(std::move(event));
      meetings_s.push_back(closest_s);
    }
    complete_events(recording);
    measure_time(recording);
    give_ids(recording, meetings_s);
    return recording;
  }

 private:
  struct User {
    double first_s = 0;
    double last_s = 0;
    std::string class_name;
    LineWatch watch;
    std::optional<CellTally::Place> cell;
    /// Only for the users that make up the plan.
    std::vector<Point> path;
    bool on_plan = false;
  };

  void add_gap(double from_s, double to_s) {
    if (gaps_.empty() || from_s > gaps_.back().to_s) gaps_.push_back({from_s, to_s});
    gaps_.back().from_s = std::min(gaps_.back().from_s, from_s);
    gaps_.back().to_s = to_s;
  }

  void follow(const RoadUser& user, const TrackedUser* tracked, double time_s) {
    const Point here = to_view_(user.position);
    const auto [entry, is_new] = users_.try_emplace(user.id);
    User& known = entry->second;
    if (is_new) {
      known = {.first_s = time_s, .on_plan = road_users_++ < plan_users};
      fingerprint_.add(user.id).add(time_s).add(user.position.x).add(user.position.y);
    }
    known.last_s = time_s;
    if (!user.class_name.empty()) known.class_name = user.class_name;
    if (to_view_.shows(user.position)) {
      known.watch.follow(user, tracked ? std::optional(tracked->box) : std::nullopt, time_s,
                         subject_.scene.lines, to_view_);
      // A tracker's errors are in metres even without a calibration.
      if (tracked) cells_.add(known.cell, here, tracked->error, tracked->reliable);
      if (!tracked && user.error && !in_pixels_) cells_.add(known.cell, here, *user.error, true);
    }
    if (!known.on_plan || known.path.size() == plan_points_a_user) return;
    const Point step = known.path.empty() ? Point{} : here - known.path.back();
    if (known.path.empty() || dot(step, step) > plan_step * plan_step) known.path.push_back(here);
  }

  Meeting meeting_of(const Conflict& conflict) const {
    Meeting meeting{{record_of(conflict)}, conflict.time_s};
    std::vector<ReplayStep>& replay = meeting.event.replay;
    double least_squared = HUGE_VAL;
    for (const TrafficInstant& instant : recent_) {
      const double offset_s = instant.time_s - conflict.time_s;
      if (std::abs(offset_s) > meeting_reach_s) continue;
      const auto first = std::ranges::find(instant.users, conflict.first.id, &RoadUser::id);
      const auto second = std::ranges::find(instant.users, conflict.second.id, &RoadUser::id);
      if (first == instant.users.end() || second == instant.users.end()) continue;
      if (const Point apart = first->position - second->position;
          dot(apart, apart) < least_squared) {
        least_squared = dot(apart, apart);
        meeting.closest_s = instant.time_s;
      }
      if (offset_s >= -seconds_before_event && offset_s <= seconds_after_event)
        replay.push_back({offset_s, to_view_.corners(*first), to_view_.corners(*second)});
    }
    if (replay.empty())
      replay.push_back({0, to_view_.corners(conflict.first), to_view_.corners(conflict.second)});
    sight_.describe(meeting.event);
    return meeting;
  }

  StudyIncident stored(const Incident& incident) const {
    const auto& [time_s, type, zone, user, speed_kmh] = incident;
    const std::vector<Zone>& zones = subject_.scene.zones;
    StudyIncident kept{
        rounded(time_s),
        type,
        static_cast<std::size_t>(std::ranges::find(zones, zone, &Zone::name) - zones.begin()),
        user.id,
        class_label(user.class_name),
        {rounded(user.position.x), rounded(user.position.y)},
        speed_kmh,
        to_view_(user.position)};
    for (const TrafficInstant& instant : recent_) {
      const double offset_s = instant.time_s - time_s;
      if (offset_s < -seconds_before_event || offset_s > seconds_after_event) continue;
      const auto then = std::ranges::find(instant.users, user.id, &RoadUser::id);
      if (then != instant.users.end())
        kept.replay.push_back({offset_s, to_view_.corners(*then), to_view_.corners(*then)});
    }
    if (kept.replay.empty())
      kept.replay.push_back({0, to_view_.corners(user), to_view_.corners(user)});
    return kept;
  }

  void record_replays(double until_s) {
    static_assert(meeting_reach_s >= std::max(seconds_before_event, seconds_after_event));
    std::erase_if(waiting_, [&](const Conflict& conflict) {
      if (conflict.time_s + meeting_reach_s > until_s) return false;
      ledger_.add(meeting_of(conflict));
      return true;
    });
    std::erase_if(waiting_incidents_, [&](const Incident& incident) {
      if (incident.time_s + seconds_after_event > until_s) return false;
      zone_log_.add(stored(incident));
      return true;
    });
  }

  double origin_s() const { return time_origin_s(first_s_.value_or(0)); }

  std::int64_t quarter_hour_of(double time_s) const {
    return quarter_hour_at(subject_.start, time_s - origin_s());
  }

  std::vector<std::string> lines_of(const StudyJourney& journey) const {
    std::vector<std::string> names;
    names.reserve(journey.crossings.size());
    for (const StudyCrossing& crossing : journey.crossings)
      names.push_back(lines_[crossing.line].name);
    return names;
  }

  /// Adds what is known only at the end. The numbers are rounded as they will be stored, so that a
  /// study counts the same before and after it is saved.
  void complete_events(StudyRecording& recording) const {
    std::unordered_map<std::string, std::vector<std::string>> lines_by_user;
    for (const StudyEvent& event : recording.events)
      lines_by_user.insert({{event.record.id1, {}}, {event.record.id2, {}}});
    for (const StudyJourney& journey : recording.journeys) {
      if (const auto known = lines_by_user.find(journey.user_id); known != lines_by_user.end())
        known->second = lines_of(journey);
    }
    for (StudyEvent& event : recording.events) {
      const EventRecord& record = event.record;
      if (subject_.start) event.clock = subject_.start->after(record.time_s - origin_s());
      event.quarter_hour = quarter_hour_of(record.time_s);
      event.lines1 = lines_by_user[record.id1];
      event.lines2 = lines_by_user[record.id2];
      event.movement1 = movement_name(event.lines1);
      event.movement2 = movement_name(event.lines2);
      event.spot = to_view_(record.position);
      event.record = rounded(record);
    }
  }

  StudyView view() const {
    const Scene& scene = subject_.scene;
    StudyView view{.width = scene.width, .height = scene.height, .lines = scene.lines};
    view.plan_lines = to_view_.on_plan(scene.lines);
    for (const auto& [id, path] : paths_) view.paths.push_back(path);
    if (scene.width == 0 && !in_pixels_) view.units_per_metre = plan_units_a_metre;
    return view;
  }

  void count_those_gone_by(double time_s) {
    for (auto entry = users_.begin(); entry != users_.end();) {
      const bool is_gone = entry->second.last_s < time_s;
      if (is_gone) count(entry->first, entry->second);
      entry = is_gone ? users_.erase(entry) : std::next(entry);
    }
  }

  void count(const std::string& id, User& user) {
    ++users_by_class_[class_label(user.class_name)];
    ++users_by_quarter_hour_[quarter_hour_of(user.first_s)];
    if (!user.path.empty()) paths_[id] = std::move(user.path);
    user.watch.finish();
    const std::vector<Passage>& passages = user.watch.passages();
    if (passages.empty()) return;
    StudyJourney journey{.user_id = id,
                         .class_name = class_label(user.class_name),
                         .quarter_hour = quarter_hour_of(passages[0].crossing.time_s),
                         .box = passages[0].box};
    std::set<std::size_t> counted;
    for (const Passage& passage : passages) {
      const StudyCrossing& crossing = journey.crossings.emplace_back(passage.crossing);
      LineCrossings& line = lines_[crossing.line];
      if (counted.insert(crossing.line).second)
        ++(crossing.rightwards ? line.rightwards : line.leftwards);
    }
    if (passages.size() > 1)
      turns_.add(movement_name(lines_of(journey)), passages[0].heading, passages.back().heading);
    ledger_.add(journey);
  }

  void measure_time(StudyRecording& recording) const {
    double duration_s = last_s_ + step_s_ - origin_s();
    for (const auto& [from_s, to_s] : gaps_) {
      recording.gaps.push_back({rounded(from_s - origin_s()), rounded(to_s - origin_s())});
      duration_s -= to_s - from_s;
    }
    recording.duration_s = rounded(duration_s);
  }

  StudySubject subject_;
  bool in_pixels_;
  Projection to_view_;
  CellTally cells_;
  SightHistory sight_;
  ZoneLog zone_log_;
  ZoneWatch zones_;
  Digest fingerprint_;
  /// In the tracks' time.
  std::vector<TimeSpan> gaps_;
  std::optional<double> first_s_;
  double last_s_ = 0;
  double step_s_ = 0;
  /// Those that are not counted yet.
  std::unordered_map<std::string, User> users_;
  double cleared_s_ = 0;
  /// The last two minutes, thinned out.
  std::deque<TrafficInstant> recent_;
  std::vector<Conflict> waiting_;
  std::vector<Incident> waiting_incidents_;

  std::int64_t road_users_ = 0;
  std::map<std::string, std::int64_t> users_by_class_;
  std::map<std::int64_t, std::int64_t> users_by_quarter_hour_;
  std::vector<LineCrossings> lines_;
  std::map<std::string, std::vector<Point>> paths_;
  TurnTally turns_;
  Ledger ledger_;
};

StudyRecorder::StudyRecorder(StudySubject subject)
    : state_(std::make_unique<State>(std::move(subject))) {}

StudyRecorder::~StudyRecorder() = default;

void StudyRecorder::add(const TrafficInstant& instant) { state_->add(instant); }
void StudyRecorder::add(const Conflict& conflict) { state_->add(conflict); }
StudyRecording StudyRecorder::finish() { return state_->finish(); }

void StudyRecorder::push(TrafficFrame item) {
  state_->add(item);
  for (const Conflict& conflict : item.conflicts) add(conflict);
}

}  // namespace kdt
