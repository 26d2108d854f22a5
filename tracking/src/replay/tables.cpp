#include "replay/tables.h"

namespace kdt::replay {

HistoryWriter::HistoryWriter(std::ostream& stream, const std::vector<std::string>& names)
    : csv_(stream, {"time", "change", "id1", "id2"}), names_(names) {}

void HistoryWriter::write(const EdgeChange& change) {
  const double nanoseconds = std::round(change.time * 1e9);
  if (nanoseconds != nanoseconds_) flush();
  nanoseconds_ = nanoseconds;
  net_[change.edge] += change.added ? 1 : -1;
}

void HistoryWriter::flush() {
  for (const bool added : {false, true}) {
    for (const auto& [edge, net] : net_) {
      if (added ? net <= 0 : net >= 0) continue;
      csv_.number(nanoseconds_ / 1e9, 9).text(added ? "add" : "remove");
      csv_.text(names_[edge.id1]).text(names_[edge.id2]).end_row();
    }
  }
  net_.clear();
}

BounceWriter::BounceWriter(std::ostream& stream, const std::vector<std::string>& names)
    : csv_(stream, {"time", "id", "other", "x", "y", "vx", "vy"}), names_(names) {}

void BounceWriter::write(const Bounce& bounce) {
  const auto& [id, position, velocity, radius] = bounce.disc;
  csv_.number(bounce.time).text(names_[id]).text(bounce.other ? names_[*bounce.other] : "");
  csv_.number(position.x).number(position.y).number(velocity.x).number(velocity.y).end_row();
}

void write_edges(std::ostream& stream, double time, const Snapshot& snapshot,
                 const std::vector<std::string>& names, bool with_gaps) {
  std::vector<std::string> columns{"time", "id1", "id2", "length"};
  if (with_gaps) columns.emplace_back("gap");
  CsvWriter csv(stream, columns);
  for (const auto& [id1, id2] : snapshot.edges) {
    const MovingDisc& a = snapshot.disc(id1);
    const MovingDisc& b = snapshot.disc(id2);
    const double length = length_of(b.position - a.position);
    csv.number(time, 9).text(names[id1]).text(names[id2]).number(length, 9);
    if (with_gaps) csv.number(length - a.radius - b.radius, 9);
    csv.end_row();
  }
}

}  // namespace kdt::replay
