#include "overlay/tables.h"

#include <fmt/core.h>

#include "traffic/boxes.h"

namespace kdt::overlay {
namespace {

constexpr std::size_t listed_conflicts = 5;

std::string counted(std::int64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string line_about(const Conflict& conflict) {
  std::string line = fmt::format("  {:7.1f} s  #{} and #{}, {}", conflict.time_s, conflict.first.id,
                                 conflict.second.id, name_of(conflict.type));
  if (conflict.ttc_s) line += fmt::format(", TTC {:.2f} s", *conflict.ttc_s);
  if (conflict.pet_s) line += fmt::format(", PET {:.2f} s", *conflict.pet_s);
  return line + '\n';
}

}  // namespace

GroundFrame ground_frame_of(const Scene& scene) {
  GroundFrame frame{.in_pixels = !scene.calibration};
  if (scene.calibration && scene.origin) {
    frame.to_wgs84 = [plane = TangentPlane({scene.origin->y, scene.origin->x})](Point point) {
      return plane.to_wgs84(point);
    };
  }
  return frame;
}

Tables::Tables(cli::Context& context, const TableNames& names, const Scene& scene, double ttc_s,
               bool live)
    : picture_(traffic::picture_box(scene)),
      calibrated_(scene.calibration),
      ttc_s_(ttc_s),
      live_(live) {
  const auto open = [&](const std::string& name) -> std::ostream& {
    OutputFile& file = *files_.emplace_back(&context.output(name));
    if (live) file.keep_on_failure();
    return file.stream();
  };
  const GroundFrame ground = ground_frame_of(scene);
  if (!names.tracks.empty()) tracks_ = make_track_writer(names.tracks, open(names.tracks), ground);
  if (!names.mot.empty()) mot_.emplace(open(names.mot), std::vector<std::string>());
  if (!names.edges.empty()) {
    edges_.emplace(open(names.edges),
                   std::vector<std::string>{"time", "id1", "id2", "length", "unit"});
  }
  if (!names.conflicts.empty()) {
    conflict_writer_ = make_conflict_writer(names.conflicts, open(names.conflicts), ground);
  }
}

void Tables::write_boxes(const TrafficFrame& item, CsvWriter& csv) const {
  for (const TrackedUser& user : item.users) {
    const Box box = traffic::shaken(user.box, item.shake, picture_);
    csv.integer(item.frame.index + 1).integer(user.id);
    for (const double value : {box.left, box.top, box.width(), box.height(), user.seen ? 1 : 0.5})
      csv.number(value, 2);
    csv.integer(-1).integer(-1).integer(-1).end_row();
  }
}

void Tables::write_edges(const TrafficFrame& item, CsvWriter& csv) const {
  for (const auto& [first, second] : item.edges) {
    const Point offset = item.user(first).footprint.centre - item.user(second).footprint.centre;
    csv.number(item.frame.time_s(), 6).integer(first).integer(second);
    csv.number(traffic::norm(offset), 3).text(calibrated_ ? "m" : "px").end_row();
  }
}

void Tables::write_conflicts() {
  sort_by_time(unwritten_);
  for (const Conflict& conflict : std::exchange(unwritten_, {})) conflict_writer_->write(conflict);
}

void Tables::push(TrafficFrame item) {
  ++frames_;
  duration_s_ = static_cast<double>(item.frame.time_us + item.frame.duration_us) / 1e6;
  if (!item.users.empty()) road_users_ = std::max(road_users_, item.users.back().id);
  if (tracks_) tracks_->write(instant_of(item));
  if (mot_) write_boxes(item, *mot_);
  if (edges_) write_edges(item, *edges_);
  for (const Conflict& conflict : item.conflicts) {
    ++conflict_count_;
    ttc_conflict_count_ += conflict.ttc_s.value_or(ttc_s_) < ttc_s_;
    if (conflict_writer_) unwritten_.push_back(conflict);
    worst_.push_back(conflict);
    std::ranges::sort(worst_, {}, [](const Conflict& event) {
      return std::tuple(event.ttc_s.value_or(1e9), event.pet_s.value_or(1e9), event.time_s);
    });
    worst_.resize(std::min(worst_.size(), listed_conflicts));
  }
  if (!live_ || duration_s_ - flushed_s_ < 1) return;
  flushed_s_ = duration_s_;
  write_conflicts();
  for (OutputFile* file : files_) file->flush();
}

void Tables::flush() {
  write_conflicts();
  if (conflict_writer_) conflict_writer_->finish();
  if (tracks_) tracks_->finish();
}

std::string Tables::summary() const {
  std::string text =
      fmt::format("{} ({:.1f} s), {}, {}", counted(frames_, "frame"), duration_s_,
                  counted(road_users_, "road user"), counted(conflict_count_, "conflict"));
  if (conflict_count_ > 0) {
    text += fmt::format(" ({} by TTC, {} by PET alone){}", ttc_conflict_count_,
                        conflict_count_ - ttc_conflict_count_,
                        conflict_count_ > std::ssize(worst_) ? "; the worst:" : ":");
  }
  text += '\n';
  for (const Conflict& conflict : worst_) text += line_about(conflict);
  if (!calibrated_) {
    text += "Not calibrated: positions are in pixels and conflicts are rough. See kdt calibrate.\n";
  }
  return text;
}

}  // namespace kdt::overlay
