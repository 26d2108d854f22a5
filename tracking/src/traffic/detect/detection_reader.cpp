#include <deque>

#include <fmt/core.h>

#include "kdt_support/table_reader.h"
#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

/// A compact form, since the rows may come in any order and so are all held.
struct Row {
  std::int64_t frame;
  float left;
  float top;
  float width;
  float height;
  float score;

  auto operator<=>(const Row&) const = default;
};

std::deque<Row> read_rows(const std::string& path) {
  constexpr double farthest_px = 1e6;
  const std::vector<std::string> columns{"frame", "id", "left", "top", "width", "height", "score"};
  std::vector<std::string> known = columns;
  known.insert(known.end(), {"bb_left", "bb_top", "bb_width", "bb_height", "conf", "confidence"});
  TableReader table(path, {known, columns});
  const std::size_t frame = table.column("frame");
  const std::array box{table.column({"left", "bb_left"}), table.column({"top", "bb_top"}),
                       table.column({"width", "bb_width"}), table.column({"height", "bb_height"})};
  const auto score = table.find_column({"score", "conf", "confidence"});
  std::deque<Row> rows;
  while (table.next()) {
    std::array<float, 4> values{};
    for (std::size_t i = 0; i < box.size(); ++i) {
      if (std::abs(table.number(box[i])) > farthest_px)
        table.fail("the box is far outside any picture");
      values[i] = static_cast<float>(table.number(box[i]));
    }
    if (table.integer(frame) < 1) table.fail("frames are numbered from 1");
    if (values[2] < 0 || values[3] < 0) table.fail("a box's width and height cannot be negative");
    const double given = score ? table.optional_number(*score).value_or(1) : 1;
    // -1 is MOTChallenge's mark for a value that is not given.
    rows.push_back({table.integer(frame), values[0], values[1], values[2], values[3],
                    given == -1 ? 1 : static_cast<float>(std::clamp(given, 0.0, 100.0))});
  }
  std::ranges::sort(rows);
  return rows;
}

class DetectionReader final : public TrafficStage {
 public:
  DetectionReader(std::string path, WarningHandler warn)
      : path_(std::move(path)), warn_(std::move(warn)), rows_(read_rows(path_)) {
    if (rows_.empty() && warn_) warn_(fmt::format("{}: there are no detections in it", path_));
    // Scores may be percentages, or a classifier's margins.
    for (const Row& row : rows_) best_score_ = std::max<double>(best_score_, row.score);
  }

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    frames_ = item.frame.index + 1;
    std::vector<Detection> detections;
    for (; !rows_.empty() && rows_.front().frame <= frames_; rows_.pop_front()) {
      const Row& row = rows_.front();
      if (row.frame < frames_) continue;
      const Box box{row.left, row.top, row.left + row.width, row.top + row.height};
      // MOTChallenge counts pixels from 1.
      detections.push_back({moved(box, {-1, -1}), row.score / best_score_});
    }
    // A frame without rows may be one that the detector skipped.
    if (!detections.empty()) item.detections = std::move(detections);
    emit(std::move(item));
  }

  void flush(const Emit<TrafficFrame>& /*emit*/) override {
    if (rows_.empty() || !warn_) return;
    warn_(fmt::format("{}: it has detections up to frame {}, but only {} frames were read", path_,
                      rows_.back().frame, frames_));
  }

 private:
  std::string path_;
  WarningHandler warn_;
  std::deque<Row> rows_;
  double best_score_ = 1;
  std::int64_t frames_ = 0;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_detection_reader(const std::string& path,
                                                    const WarningHandler& warn) {
  return std::make_unique<traffic::DetectionReader>(path, warn);
}

}  // namespace kdt
