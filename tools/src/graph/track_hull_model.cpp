#include <map>

#include <fmt/format.h>

#include "cli/context.h"
#include "graph/model.h"
#include "kdt/hull.h"
#include "kinetic/predicates.h"
#include "kinetic/support.h"

namespace kdt::cli {
namespace {

class TrackHullModel final : public Model {
 public:
  TrackHullModel(std::unique_ptr<TrackFile> file, std::optional<double> largest_step,
                 EdgeChangeHandler on_change)
      : file_(std::move(file)),
        is_promised_(largest_step.has_value()),
        on_change_(std::move(on_change)),
        hull_(largest_step.value_or(0)),
        next_(file_->next()) {}

  double start_time() const override { return file_->extent().first_s; }
  std::optional<double> end_time() const override { return file_->extent().last_s; }
  Bounds extent(double /*until*/) const override { return file_->extent().ground; }
  const std::vector<std::string>& names() const override { return names_; }

  void advance(double time) override {
    for (; next_ && next_->time_s <= time + 1e-9; next_ = file_->next()) take(*next_);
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

  void take(const TrafficInstant& instant) {
    Positions positions;
    for (const RoadUser& user : instant.users) {
      const auto [entry, is_new] = numbers_.try_emplace(user.id, names_.size());
      if (is_new) names_.push_back(user.id);
      positions[entry->second] = user.position;
    }
    if (!is_promised_) measure_step(positions);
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
    if (before.repairs == 0 && hull_.counters().repairs > 0) {
      Context::warn(
          fmt::format("at {} s a track was found to exceed --max-step, so earlier hulls "
                      "may lack it; leave the option out to have the step measured",
                      instant.time_s));
    }
    if (on_change_) report_difference(edges_, edges, instant.time_s, on_change_);
    edges_ = std::move(edges);
  }

  /// Starts afresh, with some room, before a promise would be broken.
  void measure_step(const Positions& positions) {
    double longest = 0;
    for (const auto& [id, position] : positions) {
      if (const auto before = positions_.find(id); before != positions_.end())
        longest = std::max(longest, length_of(position - before->second));
    }
    if (longest <= hull_.largest_step()) return;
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
  SampledHull hull_;
  std::optional<TrafficInstant> next_;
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
                                             EdgeChangeHandler on_change) {
  return std::make_unique<TrackHullModel>(std::move(file), largest_step, std::move(on_change));
}

}  // namespace kdt::cli
