// A chunk is stored column by column, and each column track by track, which puts like numbers side
// by side for zlib.

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "traffic/stored_tracks/envelope.h"
#include "traffic/stored_tracks/values.h"

namespace kdt::traffic {
namespace {

using namespace stored;
using Items = std::vector<TrafficFrame>;

template <class Values, std::size_t moving_fields, std::size_t fields>
void put_row(std::array<Bytes, fields>& columns, const Values& values,
             Predictor<Values, moving_fields>& predictor) {
  for (std::size_t field = 0; field < fields; ++field)
    put_integer(columns[field], values[field] - predictor.expected(field));
  predictor.update(values);
}

/// Also for a calibrated scene, so that old tracks do not depend on how a camera is derived from
/// it.
Bytes camera_column(const Items& items) {
  Bytes column;
  for (std::int64_t frame = 0; frame < std::ssize(items); ++frame) {
    const CameraColumns& camera = items[frame].camera->columns();
    if (frame > 0 && camera == items[frame - 1].camera->columns()) continue;
    put_integer(column, frame);
    for (const Camera::Vector& vector : camera) {
      for (const double value : vector) put_integer(column, std::bit_cast<std::int64_t>(value));
    }
  }
  return column;
}

void put_frames(Bytes& all, const Items& items) {
  std::array<Bytes, frame_fields> columns;
  FramePredictor predictor;
  std::int64_t end_us = items.front().frame.time_us;
  for (const TrafficFrame& item : items) {
    const Frame& frame = item.frame;
    put_row(columns,
            FrameRow{frame.time_us - end_us, frame.duration_us,
                     whole_steps(item.shake.x * shake_steps_per_px),
                     whole_steps(item.shake.y * shake_steps_per_px), item.view, item.repeated},
            predictor);
    end_us = frame.time_us + frame.duration_us;
  }
  for (const Bytes& column : columns) put_bytes(all, column);
}

/// One road user in frames that follow each other.
struct Run {
  std::int64_t first_frame = 0;
  std::vector<const TrackedUser*> users;
};

std::map<int, std::vector<Run>> runs_by_id(const Items& items) {
  std::map<int, std::vector<Run>> all;
  for (std::int64_t frame = 0; frame < std::ssize(items); ++frame) {
    for (const TrackedUser& user : items[frame].users) {
      std::vector<Run>& runs = all[user.id];
      if (runs.empty() || runs.back().first_frame + std::ssize(runs.back().users) < frame)
        runs.push_back({frame});
      runs.back().users.push_back(&user);
    }
  }
  return all;
}

void put_users(Bytes& all, const Items& items) {
  Bytes class_column;
  Bytes run_column;
  std::array<Bytes, row_fields> columns;
  std::map<std::string, std::int64_t> class_numbers;
  int last_id = 0;
  for (const auto& [id, runs] : runs_by_id(items)) {
    for (const Run& run : runs) {
      put_integer(run_column, id - std::exchange(last_id, id));
      put_integer(run_column, run.first_frame);
      put_integer(run_column, std::ssize(run.users));
      RowPredictor predictor;
      for (const TrackedUser* user : run.users) {
        const auto [known, is_new] =
            class_numbers.try_emplace(user->kind, std::ssize(class_numbers));
        if (is_new) put_bytes(class_column, user->kind.substr(0, longest_class_bytes));
        Row row = row_of(*user);
        row[class_field] = known->second;
        put_row(columns, row, predictor);
      }
    }
  }
  put_bytes(all, class_column);
  put_bytes(all, run_column);
  for (const Bytes& column : columns) put_bytes(all, column);
}

}  // namespace

void ChunkWriter::add(TrafficFrame item) {
  if (!item.camera) throw UsageError("only items that have passed a locator can be stored");
  if (std::ssize(item.users) > most_users_in_frame) {
    throw Error(fmt::format("a frame has {} road users, and no more than {} can be stored",
                            item.users.size(), most_users_in_frame));
  }
  int last_id = 0;
  for (const TrackedUser& user : item.users) {
    if (user.id <= std::exchange(last_id, user.id))
      throw UsageError("road users can be stored only with ids that rise from 1");
  }
  // The container, too, moves a frame that is not after the one before it.
  item.frame.time_us = last_time_us_ = std::max(item.frame.time_us, last_time_us_ + 1);
  item.frame.duration_us = std::max<std::int64_t>(item.frame.duration_us, 0);
  rows_ += std::ssize(item.users);
  items_.push_back(std::move(item));
}

bool ChunkWriter::is_full() const {
  return rows_ + most_users_in_frame > most_rows_in_chunk ||
         std::ssize(items_) == most_frames_in_chunk;
}

std::vector<std::uint8_t> ChunkWriter::take() {
  const Items items = std::exchange(items_, {});
  rows_ = 0;
  Bytes columns;
  put_bytes(columns, camera_column(items));
  put_frames(columns, items);
  put_users(columns, items);
  const Frame& last = items.back().frame;
  const ChunkSpan span{first_frame_, std::ssize(items), items.front().frame.time_us, last.time_us,
                       last.time_us + last.duration_us};
  first_frame_ += span.frames;
  return seal_chunk(span, columns);
}

}  // namespace kdt::traffic
