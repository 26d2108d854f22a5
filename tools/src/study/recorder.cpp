#include "study/recorder.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include <nlohmann/json.hpp>

#include "traffic/ground/camera.h"

namespace kdt::study {
namespace {

constexpr double replay_step_s = 0.24;
constexpr double history_s = 120;
constexpr std::size_t plan_users = 400;
constexpr std::size_t plan_points_a_user = 200;
/// The plan counts in decimetres, so that whole numbers are fine enough in either kind of view.
constexpr double plan_units_a_metre = 10;

double rounded(double value, double scale) { return std::round(value * scale) / scale; }
Json rounded(std::optional<double> value) { return value ? Json(rounded(*value, 1e3)) : Json(); }
std::int64_t whole(double value) { return std::llround(std::clamp(value, -1e15, 1e15)); }
Json to_json(Point point) { return {whole(point.x), whole(point.y)}; }
std::string class_of(const std::string& name) { return name.empty() ? "unclassified" : name; }

double speed_of(const RoadUser& user) {
  const Point velocity = user.velocity.value_or(Point{});
  return std::hypot(velocity.x, velocity.y);
}

std::function<Point(Point)> projection(const Subject& subject) {
  const Scene& scene = subject.scene;
  if (subject.in_pixels) return [](Point pixel) { return pixel; };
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

Recorder::Recorder(Subject subject)
    : subject_(std::move(subject)), to_view_(projection(subject_)) {}

void Recorder::follow(const RoadUser& user, double time_s) {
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
  if (known.path.empty() || dot(step, step) > 30 * 30) known.path.push_back(here);
}

void Recorder::add(const TrafficInstant& instant) {
  if (first_s_) step_s_ = instant.time_s - last_s_;
  first_s_ = first_s_.value_or(instant.time_s);
  last_s_ = instant.time_s;
  for (const RoadUser& user : instant.users) follow(user, instant.time_s);
  if (!recent_.empty() && instant.time_s - recent_.back().time_s < replay_step_s - 1e-6) return;
  recent_.push_back(instant);
  record_replays(instant.time_s);
  while (recent_.front().time_s < instant.time_s - history_s) recent_.pop_front();
}

void Recorder::add(const Conflict& conflict) { waiting_.push_back(conflict); }

std::vector<double> Recorder::replay_row(double time_s, const RoadUser& first,
                                         const RoadUser& second) const {
  std::vector<double> row{time_s};
  for (const RoadUser* user : {&first, &second}) {
    const Point velocity = user->velocity.value_or(Point{});
    const double heading = user->heading_deg ? *user->heading_deg * std::numbers::pi / 180
                                             : std::atan2(velocity.y, velocity.x);
    const Point ahead = Point{std::cos(heading), std::sin(heading)} * (user->length / 2);
    const Point aside = Point{-std::sin(heading), std::cos(heading)} * (user->width / 2);
    for (const Point offset :
         {ahead + aside, ahead - aside, Point{} - ahead - aside, aside - ahead}) {
      const Point corner = to_view_(user->position + offset);
      row.insert(row.end(), {corner.x, corner.y});
    }
  }
  return row;
}

void Recorder::record_replays(double until_s) {
  std::erase_if(waiting_, [&](const Conflict& conflict) {
    if (conflict.time_s + seconds_after_event > until_s) return false;
    Event event{conflict};
    for (const TrafficInstant& instant : recent_) {
      const double offset_s = instant.time_s - conflict.time_s;
      if (offset_s < -seconds_before_event || offset_s > seconds_after_event) continue;
      const auto first = std::ranges::find(instant.users, conflict.first.id, &RoadUser::id);
      const auto second = std::ranges::find(instant.users, conflict.second.id, &RoadUser::id);
      if (first == instant.users.end() || second == instant.users.end()) continue;
      event.replay.push_back(replay_row(offset_s, *first, *second));
    }
    if (event.replay.empty())
      event.replay.push_back(replay_row(0, conflict.first, conflict.second));
    events_.push_back(std::move(event));
    return true;
  });
}

// Tracks begin when the first road user appears, which may be a while after the recording does. Far
// later times are those of some other clock.
double Recorder::origin_s() const {
  const double first_s = first_s_.value_or(0);
  return first_s >= 0 && first_s < bin_s ? 0 : first_s;
}

std::int64_t Recorder::bin_of(double time_s) const {
  const double start_s = subject_.start ? subject_.start->seconds : 0;
  return whole(std::floor((start_s + time_s - origin_s()) / bin_s));
}

Json Recorder::describe(const Event& event) const {
  const Conflict& conflict = event.conflict;
  const auto lines_of = [&](const RoadUser& user) {
    Json names = Json::array();
    const auto known = users_.find(user.id);
    if (known == users_.end()) return names;
    for (const Crossing& crossing : known->second.crossings)
      names.push_back(subject_.scene.lines[crossing.line].name);
    return names;
  };
  Json replay = Json::array();
  for (const std::vector<double>& row : event.replay) {
    Json& values = replay.emplace_back(Json::array({rounded(row[0], 100)}));
    for (std::size_t i = 1; i < row.size(); ++i) values.push_back(whole(row[i]));
  }
  const double elapsed_s = conflict.time_s - origin_s();
  return {{"id1", conflict.first.id},
          {"id2", conflict.second.id},
          {"start", rounded(conflict.start_s)},
          {"end", rounded(conflict.end_s)},
          {"time", rounded(conflict.time_s)},
          {"x", rounded(conflict.position.x)},
          {"y", rounded(conflict.position.y)},
          {"type", name_of(conflict.type)},
          {"ttc", rounded(conflict.ttc_s)},
          {"pet", rounded(conflict.pet_s)},
          {"drac", rounded(conflict.drac)},
          {"class1", conflict.first.class_name},
          {"class2", conflict.second.class_name},
          {"speed1", rounded(speed_of(conflict.first))},
          {"speed2", rounded(speed_of(conflict.second))},
          {"angle", std::round(conflict.angle_deg)},
          {"clock", subject_.start ? Json(subject_.start->text(elapsed_s)) : Json()},
          {"bin", bin_of(conflict.time_s)},
          {"lines1", lines_of(conflict.first)},
          {"lines2", lines_of(conflict.second)},
          {"spot", to_json(to_view_(conflict.position))},
          {"replay", replay}};
}

Json Recorder::describe_view() const {
  const Scene& scene = subject_.scene;
  std::map<std::string, Json> paths;
  for (const auto& [id, user] : users_) {
    for (const Point point : user.path) paths[id].push_back(to_json(point));
  }
  Json view{{"width", scene.width},
            {"height", scene.height},
            {"paths", Json::array()},
            {"lines", Json::array()}};
  for (const auto& [id, path] : paths) view["paths"].push_back(path);
  for (const CountingLine& line : scene.lines) {
    view["lines"].push_back(
        {{"name", line.name}, {"from", to_json(line.from)}, {"to", to_json(line.to)}});
  }
  if (scene.width == 0 && !subject_.in_pixels) view["units_a_metre"] = plan_units_a_metre;
  return view;
}

Json Recorder::finish() {
  record_replays(HUGE_VAL);
  const auto order = [](const Event& e) {
    return std::tie(e.conflict.time_s, e.conflict.first.id, e.conflict.second.id);
  };
  std::ranges::sort(events_, {}, order);

  std::map<std::string, int> classes;
  std::map<std::int64_t, int> bins{{bin_of(first_s_.value_or(0)), 0}, {bin_of(last_s_), 0}};
  std::vector<std::array<int, 2>> crossings(subject_.scene.lines.size());
  for (const auto& [id, user] : users_) {
    ++classes[class_of(user.class_name)];
    ++bins[bin_of(user.first_s)];
    for (const Crossing& crossing : user.crossings) ++crossings[crossing.line][crossing.forward];
  }
  const std::optional<ClockTime>& start = subject_.start;
  Json recording{{"name", subject_.name},
                 {"unit", subject_.in_pixels ? "px" : "m"},
                 {"ttc_limit", subject_.ttc_s},
                 {"pet_limit", subject_.pet_s},
                 {"start_time", start ? Json(start->text()) : Json()},
                 {"zone", start ? start->zone : ""},
                 {"dated", start && start->has_date},
                 {"duration", rounded(last_s_ + step_s_ - origin_s())},
                 {"road_users", users_.size()},
                 {"classes", classes},
                 {"users_by_bin", Json::array()},
                 {"lines", Json::array()},
                 {"view", describe_view()},
                 {"events", Json::array()}};
  for (const auto& [bin, count] : bins) recording["users_by_bin"].push_back({bin, count});
  for (std::size_t line = 0; line < crossings.size(); ++line) {
    recording["lines"].push_back({{"name", subject_.scene.lines[line].name},
                                  {"rightwards", crossings[line][1]},
                                  {"leftwards", crossings[line][0]}});
  }
  for (const Event& event : events_) recording["events"].push_back(describe(event));
  return recording;
}

}  // namespace kdt::study
