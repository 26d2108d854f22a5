#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>
#include <unordered_map>

#include "kdt/study.h"
#include "study/conventions.h"
#include "tracks/event_fields.h"
#include "traffic/ground/camera.h"

namespace kdt {
namespace {

using namespace study;

constexpr double replay_step_s = 0.24;
constexpr double history_s = 120;
constexpr std::size_t plan_users = 400;
constexpr std::size_t plan_points_a_user = 200;
/// In the view's units. Shorter steps would not show in a path.
constexpr double plan_step = 30;
/// The plan counts in decimetres, so that whole numbers are fine enough in either kind of view.
constexpr double plan_units_a_metre = 10;

std::function<Point(Point)> projection(const Scene& scene, bool in_pixels) {
  if (in_pixels) return [](Point pixel) { return pixel; };
  if (scene.calibration) {
    return [camera = traffic::Camera(*scene.calibration, scene.width, scene.height)](Point ground) {
      return camera.pixel_of(ground);
    };
  }
  return [](Point ground) { return Point{ground.x, -ground.y} * plan_units_a_metre; };
}

/// Whether the step crosses the line, and if so whether to the right of it as the picture shows it.
std::optional<bool> crossing_side(const CountingLine& line, Point from, Point to) {
  const Point along = line.to - line.from;
  const bool ends_right = cross(along, to - line.from) > 0;
  if ((cross(along, from - line.from) > 0) == ends_right) return std::nullopt;
  if (cross(to - from, line.from - from) * cross(to - from, line.to - from) > 0)
    return std::nullopt;
  return ends_right;
}

}  // namespace

class StudyRecorder::State {
 public:
  explicit State(StudySubject subject)
      : subject_(std::move(subject)),
        in_pixels_(
            subject_.in_pixels.value_or(subject_.scene.width > 0 && !subject_.scene.calibration)),
        to_view_(projection(subject_.scene, in_pixels_)) {}

  void add(const TrafficInstant& instant) {
    if (first_s_) step_s_ = instant.time_s - last_s_;
    first_s_ = first_s_.value_or(instant.time_s);
    last_s_ = instant.time_s;
    for (const RoadUser& user : instant.users) follow(user, instant.time_s);
    if (!recent_.empty() && instant.time_s - recent_.back().time_s < replay_step_s - 1e-6) return;
    recent_.push_back(instant);
    record_replays(instant.time_s);
    while (recent_.front().time_s < instant.time_s - history_s) recent_.pop_front();
  }

  void add(const Conflict& conflict) { waiting_.push_back(conflict); }

  StudyRecording finish() {
    record_replays(HUGE_VAL);
    std::ranges::sort(events_, {}, [](const StudyEvent& event) {
      return std::tie(event.record.time_s, event.record.id1, event.record.id2);
    });
    for (StudyEvent& event : events_) complete(event);
    StudyRecording recording{.name = subject_.name,
                             .site = subject_.site.empty() ? subject_.name : subject_.site,
                             .in_pixels = in_pixels_,
                             .ttc_limit_s = subject_.conflicts.ttc_s,
                             .pet_limit_s = subject_.conflicts.pet_s,
                             .start = subject_.start,
                             .duration_s = rounded(last_s_ + step_s_ - origin_s()),
                             .road_users = std::ssize(users_),
                             .view = view(),
                             .events = std::move(events_),
                             .settings = subject_.settings};
    count_users(recording);
    return recording;
  }

 private:
  struct Crossing {
    std::size_t line = 0;
    bool rightwards = false;
  };
  struct User {
    double first_s = 0;
    std::string class_name;
    Point last_seen;
    std::vector<Crossing> crossings;
    /// Only for the users that make up the plan.
    std::vector<Point> path;
    bool on_plan = false;
  };

  void follow(const RoadUser& user, double time_s) {
    const Point here = to_view_(user.position);
    const bool on_plan = users_.size() < plan_users;
    const auto [entry, is_new] = users_.try_emplace(user.id);
    User& known = entry->second;
    if (is_new) known = {.first_s = time_s, .last_seen = here, .on_plan = on_plan};
    if (!user.class_name.empty()) known.class_name = user.class_name;
    for (std::size_t line = 0; line < subject_.scene.lines.size(); ++line) {
      // Only the first crossing counts, because a vehicle that waits on a line wavers across it.
      if (std::ranges::count(known.crossings, line, &Crossing::line) > 0) continue;
      if (const auto side = crossing_side(subject_.scene.lines[line], known.last_seen, here)) {
        known.crossings.push_back({line, *side});
      }
    }
    known.last_seen = here;
    if (!known.on_plan || known.path.size() == plan_points_a_user) return;
    const Point step = known.path.empty() ? Point{} : here - known.path.back();
    if (known.path.empty() || dot(step, step) > plan_step * plan_step) known.path.push_back(here);
  }

  std::array<Point, 4> corners_in_view(const RoadUser& user) const {
    const Point velocity = user.velocity.value_or(Point{});
    const double heading = user.heading_deg ? *user.heading_deg * std::numbers::pi / 180
                                            : std::atan2(velocity.y, velocity.x);
    const Point ahead = Point{std::cos(heading), std::sin(heading)} * (user.length / 2);
    const Point aside = Point{-std::sin(heading), std::cos(heading)} * (user.width / 2);
    std::array corners{ahead + aside, ahead - aside, Point{} - ahead - aside, aside - ahead};
    for (Point& corner : corners) corner = to_view_(user.position + corner);
    return corners;
  }

  void record_replays(double until_s) {
    std::erase_if(waiting_, [&](const Conflict& conflict) {
      if (conflict.time_s + seconds_after_event > until_s) return false;
      std::vector<ReplayStep>& replay =
          events_.emplace_back(StudyEvent{record_of(conflict)}).replay;
      for (const TrafficInstant& instant : recent_) {
        const double offset_s = instant.time_s - conflict.time_s;
        if (offset_s < -seconds_before_event || offset_s > seconds_after_event) continue;
        const auto first = std::ranges::find(instant.users, conflict.first.id, &RoadUser::id);
        const auto second = std::ranges::find(instant.users, conflict.second.id, &RoadUser::id);
        if (first == instant.users.end() || second == instant.users.end()) continue;
        replay.push_back({offset_s, corners_in_view(*first), corners_in_view(*second)});
      }
      if (replay.empty())
        replay.push_back({0, corners_in_view(conflict.first), corners_in_view(conflict.second)});
      return true;
    });
  }

  /// The tracks' time at which the recording starts. Tracks begin when the first road user appears,
  /// which may be a while after that. Far later times are those of some other clock.
  double origin_s() const {
    const double first_s = first_s_.value_or(0);
    return first_s >= 0 && first_s < quarter_hour_s ? 0 : first_s;
  }

  std::int64_t quarter_hour_of(double time_s) const {
    const double start_s = subject_.start ? subject_.start->seconds : 0;
    return std::llround(
        std::clamp(std::floor((start_s + time_s - origin_s()) / quarter_hour_s), -1e15, 1e15));
  }

  std::vector<std::string> lines_crossed_by(const std::string& id) const {
    std::vector<std::string> names;
    if (const auto known = users_.find(id); known != users_.end()) {
      for (const Crossing& crossing : known->second.crossings)
        names.push_back(subject_.scene.lines[crossing.line].name);
    }
    return names;
  }

  /// Adds what is known only at the end. The numbers are rounded as they will be stored, so that a
  /// study counts the same before and after it is saved.
  void complete(StudyEvent& event) const {
    const EventRecord& record = event.record;
    if (subject_.start) event.clock = subject_.start->after(record.time_s - origin_s());
    event.quarter_hour = quarter_hour_of(record.time_s);
    event.lines1 = lines_crossed_by(record.id1);
    event.lines2 = lines_crossed_by(record.id2);
    event.spot = to_view_(record.position);
    event.record = rounded(record);
  }

  StudyView view() const {
    const Scene& scene = subject_.scene;
    StudyView view{.width = scene.width, .height = scene.height, .lines = scene.lines};
    std::map<std::string, std::vector<Point>> paths;
    for (const auto& [id, user] : users_) {
      if (!user.path.empty()) paths[id] = user.path;
    }
    for (auto& [id, path] : paths) view.paths.push_back(std::move(path));
    if (scene.width == 0 && !in_pixels_) view.units_per_metre = plan_units_a_metre;
    return view;
  }

  void count_users(StudyRecording& recording) const {
    recording.users_by_quarter_hour = {{quarter_hour_of(first_s_.value_or(0)), 0},
                                       {quarter_hour_of(last_s_), 0}};
    for (const CountingLine& line : subject_.scene.lines) recording.lines.push_back({line.name});
    for (const auto& [id, user] : users_) {
      ++recording.users_by_class[class_label(user.class_name)];
      ++recording.users_by_quarter_hour[quarter_hour_of(user.first_s)];
      for (const auto& [line, rightwards] : user.crossings)
        ++(rightwards ? recording.lines[line].rightwards : recording.lines[line].leftwards);
    }
  }

  StudySubject subject_;
  bool in_pixels_;
  /// From the tracks' units to the picture's pixels, or to the plan's units.
  std::function<Point(Point)> to_view_;
  std::optional<double> first_s_;
  double last_s_ = 0;
  double step_s_ = 0;
  std::unordered_map<std::string, User> users_;
  /// The last two minutes, thinned out.
  std::deque<TrafficInstant> recent_;
  std::vector<Conflict> waiting_;
  std::vector<StudyEvent> events_;
};

StudyRecorder::StudyRecorder(StudySubject subject)
    : state_(std::make_unique<State>(std::move(subject))) {}

StudyRecorder::~StudyRecorder() = default;

void StudyRecorder::add(const TrafficInstant& instant) { state_->add(instant); }
void StudyRecorder::add(const Conflict& conflict) { state_->add(conflict); }
StudyRecording StudyRecorder::finish() { return state_->finish(); }

void StudyRecorder::push(TrafficFrame item) {
  add(instant_of(item));
  for (const Conflict& conflict : item.conflicts) add(conflict);
}

}  // namespace kdt
