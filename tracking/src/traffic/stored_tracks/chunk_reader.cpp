#include <algorithm>
#include <limits>

#include "traffic/same_camera.h"
#include "traffic/stored_tracks/envelope.h"
#include "traffic/stored_tracks/values.h"

namespace kdt::traffic {
namespace {

using namespace stored;
using Items = std::vector<TrafficFrame>;

constexpr std::int64_t largest_int = std::numeric_limits<int>::max();

/// The columns that together hold rows of `Values`.
template <class Values>
class Columns {
 public:
  explicit Columns(ByteInput& all) {
    for (ByteInput& column : columns_) column = all.part();
  }

  template <std::size_t moving_fields>
  Values next(Predictor<Values, moving_fields>& predictor, std::int64_t largest) {
    Values values{};
    for (std::size_t field = 0; field < values.size(); ++field)
      values[field] = predictor.read(columns_[field], field, largest);
    predictor.update(values);
    return values;
  }

  void expect_end() const {
    for (const ByteInput& column : columns_) {
      if (!column.rest.empty()) throw Malformed();
    }
  }

 private:
  std::array<ByteInput, std::tuple_size_v<Values>> columns_;
};

Items get_frames(ByteInput& all, const ChunkSpan& span) {
  Columns<FrameRow> columns(all);
  FramePredictor predictor;
  Items items;
  std::int64_t earliest_us = span.first_time_us;
  std::int64_t end_us = span.first_time_us;
  for (std::int64_t frame = 0; frame < span.frames; ++frame) {
    const FrameRow row = columns.next(predictor, latest_us);
    const std::int64_t time_us = end_us + row[gap_field];
    if (time_us < earliest_us || time_us > span.last_time_us || row[duration_field] < 0 ||
        row[view_field] < 0 || row[view_field] > largest_int) {
      throw Malformed();
    }
    earliest_us = time_us + 1;
    end_us = time_us + row[duration_field];
    items.push_back({.frame = {.index = span.first_frame + frame,
                               .time_us = time_us,
                               .duration_us = row[duration_field]},
                     .shake = {static_cast<double>(row[shake_x_field]) / shake_steps_per_px,
                               static_cast<double>(row[shake_y_field]) / shake_steps_per_px},
                     .repeated = row[repeated_field] != 0,
                     .view = static_cast<int>(row[view_field])});
  }
  columns.expect_end();
  if (items.front().frame.time_us != span.first_time_us ||
      items.back().frame.time_us != span.last_time_us || end_us != span.end_us) {
    throw Malformed();
  }
  return items;
}

/// `camera` is the one in use before, and after.
void get_cameras(ByteInput column, const Scene& scene, std::shared_ptr<const Camera>& camera,
                 Items& items) {
  if (column.rest.empty()) throw Malformed();
  std::int64_t done = 0;
  for (bool first = true; !column.rest.empty(); first = false) {
    const std::int64_t from =
        first ? get_integer(column, 0, 0) : get_integer(column, done + 1, std::ssize(items) - 1);
    for (; done < from; ++done) items[done].camera = camera;
    // Later stages take another object for another camera, and start afresh.
    const CameraColumns columns = get_camera_columns(column);
    if (!camera || camera->columns() != columns) camera = camera_from(columns, scene);
  }
  for (; done < std::ssize(items); ++done) items[done].camera = camera;
}

std::vector<std::string> get_classes(ByteInput column) {
  std::vector<std::string> classes;
  while (!column.rest.empty()) {
    if (std::ssize(classes) == most_rows_in_chunk) throw Malformed();
    const auto name = column.take(get_integer(column, 0, longest_class_bytes));
    classes.emplace_back(name.begin(), name.end());
  }
  return classes;
}

void get_users(ByteInput& all, const Scene& scene, Items& items) {
  const std::vector<std::string> classes = get_classes(all.part());
  ByteInput runs = all.part();
  Columns<Row> columns(all);
  std::int64_t rows_left = most_rows_in_chunk;
  std::int64_t id = 0;
  std::int64_t end = 0;
  while (!runs.rest.empty()) {
    const std::int64_t id_step = get_integer(runs, id == 0 ? 1 : 0, largest_int - id);
    id += id_step;
    const std::int64_t first = get_integer(runs, id_step == 0 ? end : 0, std::ssize(items) - 1);
    end = first + get_integer(runs, 1, std::min(std::ssize(items) - first, rows_left));
    rows_left -= end - first;
    RowPredictor predictor;
    for (TrafficFrame& item : std::span(items).subspan(first, end - first)) {
      const Row row = columns.next(predictor, largest_value);
      if (row[class_field] < 0 || row[class_field] >= std::ssize(classes) ||
          std::ssize(item.users) == most_users_in_frame) {
        throw Malformed();
      }
      TrackedUser& user = item.users.emplace_back(user_of(row));
      user.id = static_cast<int>(id);
      user.kind = classes[row[class_field]];
      set_footprint(user, scene, *item.camera);
    }
  }
  columns.expect_end();
}

}  // namespace

ChunkReader::ChunkReader(Scene scene, std::string name)
    : scene_(std::move(scene)), name_(std::move(name)) {}

std::vector<TrafficFrame> ChunkReader::read(std::span<const std::uint8_t> chunk) {
  try {
    const OpenedChunk opened = open_chunk(chunk, name_);
    ByteInput all{opened.columns};
    const ByteInput cameras = all.part();
    Items items = get_frames(all, opened.span);
    get_cameras(cameras, scene_, camera_, items);
    get_users(all, scene_, items);
    // Any further columns are a later program's, and may be ignored.
    return items;
  } catch (const Malformed&) {
    throw damage_error(name_);
  }
}

bool is_same_camera(const Camera& a, const Camera& b) { return a.columns() == b.columns(); }

}  // namespace kdt::traffic
