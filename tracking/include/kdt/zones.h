#pragma once

/// Visits, queues and incidents in a scene's zones. docs/zones.md has the definitions.
///
///     kdt::ZoneWatch watch(scene, {.on_incident = print});
///     while (auto instant = tracks.next()) watch.push(*instant);
///     watch.flush();

#include <cstddef>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/traffic.h"

namespace kdt {

struct ZoneVisit {
  /// An index into the scene's zones, here and below.
  std::size_t zone = 0;
  /// The id that the road user entered with.
  std::string user_id;
  std::string class_name;
  double enter_s = 0;
  double leave_s = 0;
  /// For how long it stood in the zone, in all.
  double stopped_s = 0;
};

/// Orders visits by their starts, then by zone and id.
void sort_by_time(std::vector<ZoneVisit>& visits);

/// A zone at one whole second.
struct ZoneQueue {
  double time_s = 0;
  std::size_t zone = 0;
  int road_users = 0;
  int standing = 0;
  /// From the front of the first vehicle that stands to the back of the last. None in pixels.
  std::optional<double> queue_m;
  /// One more vehicle behind the last would be out of the picture,
  bool at_edge = false;
  /// or out of the zone. Either way the queue may be longer than was measured.
  bool fills_zone = false;
};

struct ZoneHandlers {
  /// As soon as it is certain.
  std::function<void(const Incident&)> on_incident;
  /// Some seconds after its end, and so not quite in time order.
  std::function<void(const ZoneVisit&)> on_visit;
  /// For each zone in turn, each second.
  std::function<void(const ZoneQueue&)> on_queue;
};

/// Follows road users through the zones. It never looks ahead, and its memory does not grow with
/// the stream's length. Give it either instants or items, in time order.
class ZoneWatch {
 public:
  /// Instants are in metres, unless it is given roughly how many of their pixels make one.
  ZoneWatch(const Scene& scene, ZoneHandlers handlers, std::optional<double> pixels_per_metre = {});
  ZoneWatch(ZoneWatch&&) noexcept;
  ZoneWatch& operator=(ZoneWatch&&) noexcept;
  ~ZoneWatch();

  /// Its road users need their velocities and sizes, as a ConflictStudy hands them back.
  /// Throws Error if they are in metres, and the scene has zones but no calibration.
  void push(const TrafficInstant& instant);
  /// From a locator. A track that goes on where another was lost continues its visit.
  void push(const TrafficFrame& item);
  /// Ends every visit.
  void flush();

  /// Those that still go on, each with its road user as it is now.
  std::vector<Incident> open_incidents() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Adds the incidents to items that come from a locator.
std::unique_ptr<TrafficStage> make_incident_finder(const Scene& scene);

/// Writes CSV, with a header now. `start` is the site's clock at time 0.
std::unique_ptr<Sink<Incident>> make_incident_writer(std::ostream& stream, bool in_pixels,
                                                     std::optional<ClockTime> start = {});

}  // namespace kdt
