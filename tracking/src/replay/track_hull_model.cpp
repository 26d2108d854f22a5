#include <map>
#include <set>

#include <fmt/format.h>

#include "conflicts/smoother.h"
#include "kdt/hull.h"
#include "kinetic/predicates.h"
#include "kinetic/support.h"
#include "replay/model.h"

namespace kdt::replay {
namespace {

/// A user who is missing for longer has left, unless the samples are always that far apart.
constexpr double longest_gap_s = ConflictOptions{}.max_gap_s;
/// An instant is late, and not just uneven, after this many sampling intervals.
constexpr double late_share = 1.5;

class TrackHullModel final : public Model {
 public:
  TrackHullModel(std::unique_ptr<TrackFile> file, std::optional<double> largest_step,
                 EdgeChangeHandler on_change, WarningHandler warn)
      : file_(std::move(file)),
        is_promised_(largest_step.has_value()),
        on_change_(std::move(on_change)),
        warn_(std::move(warn)),
        hull_(largest_step.value_or(0)),
        smoother_({.smooth_s = 0,
                   .units_per_metre = file_->info().units_per_metre.value_or(1),
                   .positions_are_fronts = file_->info().positions_are_fronts},
                  [this](TrafficInstant instant) { enqueue(std::move(instant)); }) {}

  double start_time() const override { return file_->info().first_s; }
  std::optional<double> end_time() const override { return file_->info().last_s; }
  Bounds extent(double /*until*/) const override {
    return {file_->info().lowest, file_->info().highest};
  }
  const std::vector<std::string>& names() const override { return names_; }

  void advance(double time) override {
    for (; read_on() && ready_.front().time_s <= time + 1e-9; ready_.pop_front())
      take(ready_.front());
  }

  Snapshot snapshot(const Bounds& /*view*/) const override {
    Snapshot snapshot{.edges = edges_};
    for (const auto& [id, position] : positions_) snapshot.discs.push_back({id, position});
    return snapshot;
  }

  std::string summary() const override {
    return fmt::format("tracks:       {}\nsteps:        {}\nexamined:     {} of {} positions\n",
                       names_.size(), steps_, examined_, offered_);
  }

 private:
  using Positions = std::map<std::int64_t, Point>;

  /// False at the end.
  bool read_on() {
    while (ready_.empty() && !has_ended_) {
      std::optional<TrafficInstant> instant = file_->next();
      has_ended_ = !instant;
      instant ? smoother_.push(std::move(*instant)) : smoother_.flush();
    }
    return !ready_.empty();
  }

  /// A file has no rows for times when nobody is there, so who has left shows only in the next
  /// instant, however late that is. They go when their next sample was due.
  void enqueue(TrafficInstant instant) {
    std::set<std::string> ids;
    for (const RoadUser& user : instant.users) ids.insert(user.id);
    if (latest_) {
      const double gap_s = instant.time_s - latest_->time_s;
      const double due_s = interval_s_.value_or(longest_gap_s);
      const std::size_t present = latest_->users.size();
      std::erase_if(latest_->users, [&](const RoadUser& user) { return !ids.contains(user.id); });
      const bool is_late = gap_s > late_share * due_s;
      const bool is_break = interval_s_ && is_late && gap_s > longest_gap_s + time_slack_s;
      if (!latest_->users.empty()) interval_s_ = gap_s;
      if (is_break) latest_->users.clear();
      latest_->time_s += due_s;
      if (is_late && latest_->users.size() < present) ready_.push_back(*latest_);
    }
    latest_ = instant;
    ready_.push_back(std::move(instant));
  }

  void take(const TrafficInstant& instant) {
    Positions positions;
    for (const RoadUser& user : instant.users) {
      const auto [entry, is_new] = numbers_.try_emplace(user.id, names_.size());
      if (is_new) names_.push_back(user.id);
      positions[entry->second] = user.position;
    }
    measure_step(positions, instant.time_s);
    for (const auto& [id, position] : positions_)
      if (!positions.contains(id)) hull_.remove(id);
    for (const auto& [id, position] : positions)
      if (!positions_.contains(id)) hull_.insert(id);
    positions_ = std::move(positions);

    const HullCounters before = hull_.counters();
    std::vector<GraphEdge> edges =
        edges_of(hull_.step([&](std::int64_t id) { return positions_.at(id); }));
    ++steps_;
    offered_ += std::ssize(positions_);
    examined_ += hull_.counters().examined - before.examined;
    if (on_change_) report_difference(edges_, edges, instant.time_s, on_change_);
    edges_ = std::move(edges);
  }

  /// Starts afresh, with some room, before a promise would be broken.
  void measure_step(const Positions& positions, double time_s) {
    double longest = 0;
    for (const auto& [id, position] : positions) {
      if (const auto before = positions_.find(id); before != positions_.end())
        longest = std::max(longest, length_of(position - before->second));
    }
    if (longest <= hull_.largest_step()) return;
    if (std::exchange(is_promised_, false) && warn_) {
      warn_(
          fmt::format("at {} s a track moves {:.3g}, which exceeds --max-step; from here on the "
                      "step is measured",
                      time_s, longest));
    }
    hull_ = SampledHull(1.25 * longest);
    positions_.clear();
  }

  std::vector<GraphEdge> edges_of(const std::vector<std::int64_t>& outline) const {
    std::vector<GraphEdge> edges;
    bool encloses_area = false;
    for (std::size_t i = 1; i < outline.size(); ++i) {
      edges.push_back(edge_between(outline[i - 1], outline[i]));
      encloses_area =
          encloses_area || orientation(positions_.at(outline[0]), positions_.at(outline[1]),
                                       positions_.at(outline[i])) != 0;
    }
    if (encloses_area) edges.push_back(edge_between(outline.back(), outline.front()));
    std::ranges::sort(edges);
    return edges;
  }

  std::unique_ptr<TrackFile> file_;
  bool is_promised_;
  EdgeChangeHandler on_change_;
  WarningHandler warn_;
  SampledHull hull_;
  /// It fills gaps, so that tracks need not share their sampling times.
  Smoother smoother_;
  std::deque<TrafficInstant> ready_;
  std::optional<TrafficInstant> latest_;
  /// The last time between two instants that share a user.
  std::optional<double> interval_s_;
  bool has_ended_ = false;
  std::map<std::string, std::int64_t> numbers_;
  std::vector<std::string> names_;
  Positions positions_;
  std::vector<GraphEdge> edges_;
  std::int64_t steps_ = 0;
  std::int64_t offered_ = 0;
  std::int64_t examined_ = 0;
};

}  // namespace

std::unique_ptr<Model> make_track_hull_model(std::unique_ptr<TrackFile> file,
                                             std::optional<double> largest_step,
                                             EdgeChangeHandler on_change, WarningHandler warn) {
  return std::make_unique<TrackHullModel>(std::move(file), largest_step, std::move(on_change),
                                          std::move(warn));
}

}  // namespace kdt::replay
