#include <list>
#include <tuple>
#include <unordered_map>

#include "conflicts/classes.h"
#include "traffic/road_user.h"
#include "zones/visit.h"

namespace kdt {
namespace {

using namespace zones;

/// A road user that is lost may come back within this time, or if it stood within the longer one.
constexpr double longest_loss_s = 1.5;
constexpr double longest_standing_loss_s = 10;
/// Two tracks that are nearer than this are of one vehicle. Lanes are wider.
constexpr double same_vehicle_m = 2;
/// A longer wait for a frame is a gap in the recording.
constexpr double longest_frame_s = 5;
/// Track files have no rows while the road is empty, but it is not empty for longer than this.
constexpr double longest_lull_s = 3600;
/// Times are kept to the millisecond.
constexpr double rounding_s = 5e-4;

RoadUser in_metres(RoadUser user, double units_per_metre) {
  user.position = user.position * (1 / units_per_metre);
  user.velocity = user.velocity.value_or(Point{}) * (1 / units_per_metre);
  user.length /= units_per_metre;
  user.width /= units_per_metre;
  if (user.error) {
    for (const auto part : {&PoseError::along, &PoseError::across, &PoseError::speed})
      (*user.error).*part /= units_per_metre;
  }
  return user;
}

}  // namespace

void sort_by_time(std::vector<ZoneVisit>& visits) {
  std::ranges::sort(visits, {}, [](const ZoneVisit& visit) {
    return std::tie(visit.enter_s, visit.zone, visit.user_id);
  });
}

class ZoneWatch::State {
 public:
  State(Scene scene, ZoneHandlers handlers, std::optional<double> pixels_per_metre)
      : scene_(std::move(scene)),
        handlers_(std::move(handlers)),
        pixels_per_metre_(pixels_per_metre),
        visits_(scene_.zones.size()) {
    if (pixels_per_metre) {
      place_zones({nullptr, *pixels_per_metre});
    } else if (scene_.calibration) {
      place_zones({std::make_shared<traffic::Camera>(*scene_.calibration, scene_.width,
                                                     scene_.height, scene_.pixel_aspect)});
      speed_factor_ = 1 + scene_.calibration->scale_error.value_or(0);
    }
  }

  void push(const TrafficInstant& instant) {
    if (scene_.zones.empty()) return;
    if (areas_.empty())
      throw Error("tracks in metres need a calibrated scene to be placed in zones");
    const double scale = pixels_per_metre_.value_or(1);
    samples_.clear();
    for (const RoadUser& user : instant.users) {
      add_sample(instant.time_s, user, in_metres(user, scale), true);
    }
    follow(instant.time_s, longest_lull_s, false);
  }

  void push(const TrafficFrame& item) {
    if (scene_.zones.empty()) return;
    // The zones are drawn in the first view.
    if (item.view != 0) {
      flush();
      return;
    }
    if (!scene_.calibration && item.camera != ground_.camera) place_zones({item.camera});
    if (!ground_.camera) throw UsageError("zones need a locator before them");
    samples_.clear();
    for (const TrackedUser& user : item.users) {
      RoadUser on_ground = traffic::road_user(user, user.ground);
      on_ground.error = user.error;
      add_sample(item.frame.time_s(), traffic::road_user(user, user.footprint),
                 std::move(on_ground), user.seen);
    }
    follow(item.frame.time_s(), longest_frame_s, true);
  }

  void flush() {
    for (std::list<Visit>& visits : visits_) end_if(visits, [](const Visit&) { return true; });
    last_s_.reset();
  }

  std::vector<Incident> open_incidents() const {
    std::vector<Incident> open;
    for (const std::list<Visit>& visits : visits_) {
      for (const Visit& visit : visits) {
        if (visit.latest().time_s != last_s_ || !visit.is_inside()) continue;
        for (const IncidentType type : incident_types)
          if (visit.is_open(type)) open.push_back(incident_of(visit, type));
      }
    }
    return open;
  }

 private:
  void place_zones(Ground ground) {
    ground_ = std::move(ground);
    areas_.clear();
    for (std::size_t zone = 0; zone < scene_.zones.size(); ++zone)
      areas_.emplace_back(scene_, zone, ground_);
  }

  void add_sample(double time_s, RoadUser user, RoadUser on_ground, bool is_seen) {
    const std::optional<Point> pixel = ground_.pixel_of(on_ground.position);
    if (!pixel) return;
    give_typical_size(on_ground, 1);
    const bool is_vehicle = !is_pedestrian(user);
    samples_.push_back({time_s, std::move(user), footprint_of(on_ground), *pixel,
                        on_ground.error.value_or(PoseError{}), is_seen, is_vehicle});
  }

  void follow(double time_s, double longest_step_s, bool mends) {
    if (last_s_ && time_s - *last_s_ > longest_step_s) flush();
    for (std::size_t zone = 0; zone < areas_.size(); ++zone) {
      follow_in(zone, mends);
      end_if(visits_[zone], [&](const Visit& visit) {
        const Sample& latest = visit.latest();
        const double patience_s = latest.stands() ? longest_standing_loss_s : longest_loss_s;
        return visit.has_left() || time_s - latest.time_s > patience_s;
      });
    }
    if (handlers_.on_queue) tell_queues(time_s);
    last_s_ = time_s;
    last_pixels_.clear();
    for (const Sample& sample : samples_) last_pixels_.emplace(sample.user.id, sample.pixel);
  }

  void follow_in(std::size_t zone, bool mends) {
    const Area& area = areas_[zone];
    std::list<Visit>& visits = visits_[zone];
    newcomers_.clear();
    for (const Sample& sample : samples_) {
      const auto own = std::ranges::find_if(
          visits, [&](const Visit& visit) { return visit.latest().user.id == sample.user.id; });
      if (own != visits.end()) own->follow(sample, area, speed_factor_);
      if (own == visits.end() && area.holds(sample.pixel)) newcomers_.push_back(&sample);
    }
    for (const Sample* sample : newcomers_) {
      const auto before = last_s_ ? last_pixels_.find(sample->user.id) : last_pixels_.end();
      if (before != last_pixels_.end()) {
        const double share = area.crossing_share(before->second, sample->pixel);
        visits.emplace_back(zone, *sample, std::lerp(last_s_.value_or(0), sample->time_s, share));
      } else if (Visit* lost = mends ? lost_near(visits, *sample) : nullptr) {
        lost->follow(*sample, area, speed_factor_);
      } else {
        visits.emplace_back(zone, *sample, sample->time_s);
      }
    }
    for (Visit& visit : visits) tell_incidents(visit, visits, mends);
  }

  /// The visit of a track that has ended, and would be where the sample is.
  static Visit* lost_near(std::list<Visit>& visits, const Sample& sample) {
    for (Visit& visit : visits) {
      const Sample& last = visit.latest();
      const Point expected =
          last.footprint.after(last.stands() ? 0 : sample.time_s - last.time_s).centre;
      if (last.time_s < sample.time_s && last.is_vehicle == sample.is_vehicle &&
          length_of(sample.footprint.centre - expected) < same_vehicle_m)
        return &visit;
    }
    return nullptr;
  }

  void tell_incidents(Visit& visit, const std::list<Visit>& visits, bool has_doubles) const {
    for (const IncidentType type : incident_types) {
      if (!visit.take_news(type) || !handlers_.on_incident) continue;
      const auto is_same_incident = [&](const Visit& other) {
        const Point apart = other.latest().footprint.centre - visit.latest().footprint.centre;
        return &other != &visit && other.is_open(type) && other.latest().is_vehicle &&
               length_of(apart) < same_vehicle_m;
      };
      if (!has_doubles || std::ranges::none_of(visits, is_same_incident))
        handlers_.on_incident(incident_of(visit, type));
    }
  }

  Incident incident_of(const Visit& visit, IncidentType type) const {
    const Sample& latest = visit.latest();
    Incident incident{latest.time_s, type, scene_.zones[visit.record().zone].name, latest.user};
    if (speed_factor_) incident.speed_kmh = std::round(10 * kmh_per_mps * latest.speed()) / 10;
    return incident;
  }

  void end_if(std::list<Visit>& visits, const auto& is_over) const {
    visits.remove_if([&](const Visit& visit) {
      if (!is_over(visit)) return false;
      if (handlers_.on_visit) handlers_.on_visit(visit.record());
      return true;
    });
  }

  /// For each whole second since the last instant.
  void tell_queues(double time_s) const {
    const auto second_by = [](double at_s) { return std::llround(std::floor(at_s + rounding_s)); };
    for (std::int64_t second = second_by(last_s_.value_or(time_s - 2 * rounding_s)) + 1;
         second <= second_by(time_s); ++second) {
      for (std::size_t zone = 0; zone < areas_.size(); ++zone)
        handlers_.on_queue(queue_in(zone, static_cast<double>(second), time_s));
    }
  }

  ZoneQueue queue_in(std::size_t zone, double second_s, double now_s) const {
    ZoneQueue queue{second_s, zone};
    std::vector<Footprint> standing;
    for (const Visit& visit : visits_[zone]) {
      const Sample& latest = visit.latest();
      if (visit.record().enter_s > second_s + rounding_s ||
          visit.record().leave_s < std::min(second_s, now_s))
        continue;
      ++queue.road_users;
      queue.standing += latest.stands();
      if (latest.stands() && latest.is_vehicle) standing.push_back(latest.footprint);
    }
    areas_[zone].measure(standing, queue);
    if (!speed_factor_) queue.queue_m.reset();
    return queue;
  }

  Scene scene_;
  ZoneHandlers handlers_;
  std::optional<double> pixels_per_metre_;
  /// Only if the metres are real: by how much a speed may seem too high.
  std::optional<double> speed_factor_;
  Ground ground_;
  /// These two are by zone.
  std::vector<Area> areas_;
  std::vector<std::list<Visit>> visits_;
  std::optional<double> last_s_;
  std::unordered_map<std::string, Point> last_pixels_;
  std::vector<Sample> samples_;
  std::vector<const Sample*> newcomers_;
};

ZoneWatch::ZoneWatch(const Scene& scene, ZoneHandlers handlers,
                     std::optional<double> pixels_per_metre)
    : state_(std::make_unique<State>(scene, std::move(handlers), pixels_per_metre)) {}
ZoneWatch::ZoneWatch(ZoneWatch&&) noexcept = default;
ZoneWatch& ZoneWatch::operator=(ZoneWatch&&) noexcept = default;
ZoneWatch::~ZoneWatch() = default;

void ZoneWatch::push(const TrafficInstant& instant) { state_->push(instant); }
void ZoneWatch::push(const TrafficFrame& item) { state_->push(item); }
void ZoneWatch::flush() { state_->flush(); }
std::vector<Incident> ZoneWatch::open_incidents() const { return state_->open_incidents(); }

}  // namespace kdt
