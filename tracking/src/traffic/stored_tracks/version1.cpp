// Version 1, which is read but no longer written: one zlib stream of records, frame by frame.

#include <algorithm>
#include <limits>
#include <map>

#include <zlib.h>

#include "traffic/stored_tracks.h"
#include "traffic/stored_tracks/values.h"

namespace kdt::traffic {
namespace {

using namespace stored;

constexpr std::size_t buffer_bytes = 1 << 16;
constexpr std::int64_t largest_shake_steps = 1 << 20;

/// This version stored no uncertainty, so all get what is usual for a calibrated camera.
constexpr PoseError usual_error{.along = 0.5, .across = 0.25, .speed = 0.5, .heading_deg = 3};
/// A guessed camera measures worse.
constexpr double uncalibrated_error_factor = 2;

enum Record : std::uint8_t { end_record, frame_record, camera_record };
enum UserFlag : std::uint8_t { seen = 1, reliable = 2, new_kind = 4 };

/// The bytes of a zlib stream, inflated as they are asked for.
class Inflater {
 public:
  explicit Inflater(std::span<std::uint8_t> packed)
      : stream_{.next_in = packed.data(), .avail_in = static_cast<uInt>(packed.size())} {
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  ~Inflater() { inflateEnd(&stream_); }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;

  std::uint8_t byte() {
    if (position_ == plain_.size()) refill();
    if (plain_.empty()) throw Malformed();
    return plain_[position_++];
  }

  void expect_end() {
    if (position_ != plain_.size() || !refill()) throw Malformed();
  }

 private:
  /// Returns whether the stream has ended with the right checksum.
  bool refill() {
    plain_.resize(buffer_bytes);
    stream_.next_out = plain_.data();
    stream_.avail_out = buffer_bytes;
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) throw Malformed();
    plain_.resize(buffer_bytes - stream_.avail_out);
    position_ = 0;
    return status == Z_STREAM_END;
  }

  z_stream stream_;
  Bytes plain_;
  std::size_t position_ = 0;
};

class AttachedTracks final : public Source<TrafficFrame> {
 public:
  AttachedTracks(Bytes attachment, const Scene& scene, std::string name)
      : bytes_(std::move(attachment)),
        scene_(scene),
        name_(std::move(name)),
        input_(std::span(bytes_).subspan(std::min(bytes_.size(), stored_tracks_mark.size()))) {
    if (scene.calibration)
      camera_ = std::make_shared<Camera>(*scene.calibration, scene.width, scene.height);
  }

  std::optional<TrafficFrame> next() override {
    try {
      if (frames_ == 0) check_mark();
      while (!ended_) {
        const std::int64_t record = get_integer(input_, end_record, camera_record);
        if (record == frame_record) return read_frame();
        if (record == camera_record) read_camera();
        ended_ = record == end_record;
        if (ended_) input_.expect_end();
      }
      return std::nullopt;
    } catch (const Malformed&) {
      throw damage_error(name_);
    }
  }

 private:
  /// What is remembered of a road user from the frame before.
  struct Memory {
    RowPredictor predictor;
    std::string kind;
  };

  void check_mark() const {
    ByteInput input{bytes_};
    const auto letters = std::span(stored_tracks_mark).first(stored_tracks_mark.size() - 1);
    if (!std::ranges::equal(input.take(std::ssize(letters)), letters)) throw Malformed();
    const int version = input.byte();
    if (version > stored_tracks_version) throw version_error(name_, version);
    if (version != 1) throw Malformed();
  }

  void read_camera() {
    if (scene_.calibration) throw Malformed();
    camera_ = camera_from(get_camera_columns(input_), scene_);
  }

  TrackedUser read_user(int id, Memory& memory) {
    const std::int64_t flags = get_integer(input_, 0, seen | reliable | new_kind);
    if (flags & new_kind) {
      memory.kind.resize(get_integer(input_, 0, longest_class_bytes));
      for (char& letter : memory.kind) letter = static_cast<char>(input_.byte());
    }
    Row row{};
    for (std::size_t field = 0; field < geometry_fields; ++field)
      row[field] = memory.predictor.read(input_, field, largest_value);
    memory.predictor.update(row);
    row[seen_field] = flags & seen;
    row[reliable_field] = flags & reliable;

    TrackedUser user = user_of(row);
    user.id = id;
    user.kind = memory.kind;
    const double factor = scene_.calibration ? 1 : uncalibrated_error_factor;
    user.error = {factor * usual_error.along, factor * usual_error.across,
                  factor * usual_error.speed, factor * usual_error.heading_deg};
    user.confidence = 1;
    set_footprint(user, scene_, *camera_);
    return user;
  }

  TrafficFrame read_frame() {
    if (!camera_) throw Malformed();
    TrafficFrame item{.frame = {.index = frames_++}, .camera = camera_};
    item.frame.time_us = time_us_ =
        end_us_ + get_integer(input_, time_us_ + 1 - end_us_, latest_us - end_us_);
    item.frame.duration_us = get_integer(input_, 0, latest_us);
    end_us_ = time_us_ + item.frame.duration_us;
    for (double* shift_px : {&item.shake.x, &item.shake.y}) {
      const std::int64_t steps = get_integer(input_, -largest_shake_steps, largest_shake_steps);
      *shift_px = static_cast<double>(steps) / shake_steps_per_px;
    }
    std::map<int, Memory> present;
    int id = 0;
    for (std::int64_t count = get_integer(input_, 0, most_users_in_frame); count > 0; --count) {
      id += static_cast<int>(get_integer(input_, 1, std::numeric_limits<int>::max() - id));
      auto node = memories_.extract(id);
      item.users.push_back(
          read_user(id, node ? present.insert(std::move(node)).position->second : present[id]));
    }
    memories_ = std::move(present);
    return item;
  }

  Bytes bytes_;
  Scene scene_;
  std::string name_;
  std::shared_ptr<const Camera> camera_;
  Inflater input_;
  bool ended_ = false;
  std::int64_t frames_ = 0;
  std::int64_t time_us_ = -1;
  std::int64_t end_us_ = 0;
  std::map<int, Memory> memories_;
};

}  // namespace

std::unique_ptr<Source<TrafficFrame>> open_attached_tracks(std::vector<std::uint8_t> attachment,
                                                           const Scene& scene, std::string name) {
  return std::make_unique<AttachedTracks>(std::move(attachment), scene, std::move(name));
}

}  // namespace kdt::traffic
