/// The eye's picture as two kinetic sorted lists. Each point has a certificate with the next in
/// each list, and so is in four, and one more for the picture's near limit.

#include <fmt/core.h>

#include "conflicts/classes.h"
#include "kdt/view.h"
#include "kinetic/event_queue.h"
#include "view/certificate.h"
#include "view/leg_queue.h"

namespace kdt {
namespace {

using namespace view;

/// In the picture, where 1 is 45 degrees. A point this near to a disc is on it.
constexpr double on_disc = 1e-9;

Point picture_of(Point offset, double up, Point look) {
  const double ahead = std::max(dot(look, offset), nearest_m / 2);
  return {cross(offset, look) / ahead, up / ahead};
}

double along(Point place, int axis) { return axis == 0 ? place.x : place.y; }

class SortedView {
 public:
  SortedView(LegQueue& queue, int eye, std::optional<double> look_deg,
             const std::function<void(const ViewSwap&)>& on_swap)
      : queue_(queue),
        eye_user_(eye),
        look_(look_deg ? std::optional(direction_of(*look_deg)) : std::nullopt),
        on_swap_(on_swap),
        slots_(static_cast<std::size_t>(queue.summary().road_users), none) {}

  void run() {
    for (; !queue_.next().empty(); queue_.pop()) {
      if (queue_.is_stopped()) return;
      const double time_s = queue_.next().front().time_s;
      if (has_eye_ && time_s > eye_.leg.end_s) break;
      handle_events_before(time_s);
      move_to(time_s);
      begin_legs(queue_.next());
    }
    handle_events_before(eye_.leg.end_s);
    report_swaps();
  }

 private:
  static constexpr int none = -1;
  /// A slot's keys in the queue are its two axes, and this.
  static constexpr int rim = 2;
  static constexpr int keys_a_slot = 3;

  struct User {
    /// The leg in force just before a time that is not far past.
    const Leg& leg_until(double time_s) const {
      return leg.time_s < time_s - moment_s ? leg : before;
    }
    bool is_shown() const { return places[0] != none; }

    Leg leg;
    Leg before;
    std::array<int, 2> places{none, none};
    double entered_s = 0;
  };
  struct Swap {
    double time_s;
    int axis;
    std::array<int, 2> slots;
  };

  Point look_of(const Leg& eye) const { return look_.value_or(eye.forward); }

  Point place_of(int slot, double time_s) const {
    const Leg& leg = users_[slot].leg;
    return picture_of(leg.at(time_s) - eye_.leg.at(time_s),
                      leg.point_height() - eye_.leg.point_height(), look_of(eye_.leg));
  }

  void move_to(double time_s) {
    if (!swaps_.empty() && time_s > swaps_.front().time_s + moment_s) report_swaps();
    now_s_ = time_s;
  }

  void begin_legs(const std::vector<Leg>& legs) {
    bool has_eye_changed = false;
    for (const Leg& leg : legs) {
      has_eye_changed = has_eye_changed || leg.user == eye_user_;
      User& user = leg.user == eye_user_ ? eye_ : users_[slot_for(leg.user)];
      user.before = user.leg;
      user.leg = leg;
    }
    has_eye_ = has_eye_ || has_eye_changed;
    if (!has_eye_changed) {
      for (const Leg& leg : legs) certify_user(slots_[leg.user]);
      return;
    }
    for (int slot = 0; slot < std::ssize(users_); ++slot) {
      if (slots_[users_[slot].leg.user] == slot) certify_rim(slot);
    }
    for (const int axis : {0, 1}) {
      for (int place = 0; place < std::ssize(lists_[axis]); ++place) certify_order(axis, place);
    }
  }

  int slot_for(int user) {
    int& slot = slots_[user];
    if (slot != none) return slot;
    if (free_slots_.empty()) {
      free_slots_.push_back(static_cast<int>(users_.size()));
      users_.emplace_back();
      events_.allow_keys(users_.size() * keys_a_slot);
    }
    slot = free_slots_.back();
    free_slots_.pop_back();
    return slot;
  }

  void schedule(int slot, int key, double time_s) {
    events_.cancel(slot * keys_a_slot + key);
    if (time_s != HUGE_VAL) events_.schedule(slot * keys_a_slot + key, time_s);
  }

  void certify_user(int slot) {
    certify_rim(slot);
    if (!users_[slot].is_shown()) return;
    for (const int axis : {0, 1}) {
      certify_order(axis, users_[slot].places[axis] - 1);
      certify_order(axis, users_[slot].places[axis]);
    }
  }

  /// Until the user enters or leaves the picture, or its leg ends and no other has come.
  void certify_rim(int slot) {
    const User& user = users_[slot];
    double time_s = HUGE_VAL;
    if (has_eye_) {
      const Certificate depth = Certificate::of_depth(eye_.leg, look_of(eye_.leg), user.leg);
      time_s = (user.is_shown() ? depth : depth.opposite()).failure_s(now_s_);
      if (user.is_shown() && depth.is_tie()) time_s = now_s_;
    }
    schedule(slot, rim, std::min(time_s, user.leg.end_s));
  }

  /// Of a place in a list and the next.
  void certify_order(int axis, int place) {
    const std::vector<int>& list = lists_[axis];
    if (place < 0 || place >= std::ssize(list)) return;
    double time_s = HUGE_VAL;
    if (place + 1 < std::ssize(list)) {
      time_s = Certificate::of_order(eye_.leg, look_of(eye_.leg), users_[list[place]].leg,
                                     users_[list[place + 1]].leg, axis == 1)
                   .failure_s(now_s_);
    }
    schedule(list[place], axis, time_s);
  }

  void handle_events_before(double time_s) {
    while (!events_.empty() && events_.next().time < time_s) {
      const auto [event_s, key] = events_.pop();
      move_to(event_s);
      const int slot = key / keys_a_slot;
      key % keys_a_slot == rim ? cross_rim(slot) : swap(key % keys_a_slot, slot);
    }
  }

  void cross_rim(int slot) {
    User& user = users_[slot];
    const bool is_gone = user.leg.end_s <= now_s_;
    if (user.is_shown()) {
      for (const int axis : {0, 1}) take_out(axis, slot);
    } else if (!is_gone) {
      user.entered_s = now_s_;
      for (const int axis : {0, 1}) put_in(axis, slot);
    }
    if (is_gone) {
      slots_[user.leg.user] = none;
      free_slots_.push_back(slot);
    } else {
      certify_user(slot);
    }
  }

  /// Where the list is not quite sorted, or the point ties with others, certificates put it right.
  void put_in(int axis, int slot) {
    std::vector<int>& list = lists_[axis];
    const double own = along(place_of(slot, now_s_), axis);
    std::size_t place = 0;
    for (std::size_t end = list.size(); place < end;) {
      const std::size_t middle = (place + end) / 2;
      along(place_of(list[middle], now_s_), axis) < own ? place = middle + 1 : end = middle;
    }
    list.insert(list.begin() + static_cast<std::ptrdiff_t>(place), slot);
    number_from(axis, static_cast<int>(place));
  }

  void take_out(int axis, int slot) {
    const int place = std::exchange(users_[slot].places[axis], none);
    schedule(slot, axis, HUGE_VAL);
    lists_[axis].erase(lists_[axis].begin() + place);
    number_from(axis, place);
    certify_order(axis, place - 1);
  }

  void number_from(int axis, int place) {
    for (; place < std::ssize(lists_[axis]); ++place)
      users_[lists_[axis][place]].places[axis] = place;
  }

  void swap(int axis, int slot) {
    std::vector<int>& list = lists_[axis];
    const int place = users_[slot].places[axis];
    const int other = list[place + 1];
    if (were_in_order(axis, users_[slot], users_[other]))
      swaps_.push_back({now_s_, axis, {slot, other}});
    std::swap(list[place], list[place + 1]);
    std::swap(users_[slot].places[axis], users_[other].places[axis]);
    for (const int changed : {place - 1, place, place + 1}) certify_order(axis, changed);
  }

  /// Otherwise their order in the list until now meant nothing.
  bool were_in_order(int axis, const User& first, const User& second) const {
    if (std::max(first.entered_s, second.entered_s) >= now_s_ - moment_s) return false;
    const Leg& eye = eye_.leg_until(now_s_);
    return !Certificate::of_order(eye, look_of(eye), first.leg_until(now_s_),
                                  second.leg_until(now_s_), axis == 1)
                .is_tie();
  }

  /// Waits until a moment is over, since only then are the lists sorted again.
  void report_swaps() {
    for (const auto& [time_s, axis, slots] : swaps_) {
      const auto has_stayed = [&, then_s = time_s](int slot) {
        return users_[slot].is_shown() && users_[slot].entered_s < then_s;
      };
      if (!std::ranges::all_of(slots, has_stayed)) continue;
      on_swap_({time_s, axis == 0 ? PictureAxis::x : PictureAxis::y,
                queue_.id_of(users_[slots[0]].leg.user), queue_.id_of(users_[slots[1]].leg.user),
                is_disc_empty(axis, slots[0], slots[1], time_s)});
    }
    swaps_.clear();
  }

  /// Walks along the list both ways, as far as the disc reaches.
  bool is_disc_empty(int axis, int first, int second, double time_s) const {
    const Point end = place_of(first, time_s);
    const Point centre = mix(end, place_of(second, time_s), 0.5);
    const double radius = length_of(end - centre) + on_disc;
    const std::vector<int>& list = lists_[axis];
    for (const int step : {-1, 1}) {
      for (int place = users_[first].places[axis] + step; place >= 0 && place < std::ssize(list);
           place += step) {
        if (list[place] == second) continue;
        const Point offset = place_of(list[place], time_s) - centre;
        if (step * along(offset, axis) > radius) break;
        if (dot(offset, offset) <= radius * radius) return false;
      }
    }
    return true;
  }

  LegQueue& queue_;
  int eye_user_;
  std::optional<Point> look_;
  const std::function<void(const ViewSwap&)>& on_swap_;
  User eye_;
  bool has_eye_ = false;
  double now_s_ = 0;
  /// Those that are there now have a slot each.
  std::vector<User> users_;
  std::vector<int> slots_;
  std::vector<int> free_slots_;
  /// The slots in the picture, from left to right and from below.
  std::array<std::vector<int>, 2> lists_;
  EventQueue events_;
  std::vector<Swap> swaps_;
};

}  // namespace

ViewSummary follow_view(Source<TrafficInstant>& tracks, const EyeOptions& options,
                        const std::function<void(const ViewSwap&)>& on_swap) {
  if (!std::isfinite(options.look_deg.value_or(0))) throw UsageError("look_deg must be finite");
  LegQueue queue(tracks, options.input);
  if (queue.is_stopped()) return queue.summary();
  const std::optional<int> eye = queue.user_named(options.eye);
  if (!eye) throw Error(fmt::format("no road user has the id \"{:.60}\"", options.eye));
  SortedView(queue, *eye, options.look_deg, on_swap).run();
  return queue.summary();
}

std::optional<Point> place_in_picture(const RoadUser& eye, double look_deg, const RoadUser& user) {
  const auto height_of = [](const RoadUser& one) {
    return point_share * (one.height_m > 0 ? one.height_m : class_named(one.class_name).height_m);
  };
  const Point look = direction_of(look_deg);
  const Point offset = user.position - eye.position;
  if (dot(look, offset) <= nearest_m) return std::nullopt;
  return picture_of(offset, height_of(user) - height_of(eye), look);
}

}  // namespace kdt
