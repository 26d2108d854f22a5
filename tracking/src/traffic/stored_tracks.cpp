#include "traffic/stored_tracks.h"

#include <bit>
#include <map>

#include <fmt/core.h>
#include <zlib.h>

#include "traffic/ground/camera.h"

namespace kdt::traffic {
namespace {

constexpr std::array<std::uint8_t, 4> magic{'K', 'D', 'T', 'T'};
constexpr std::uint8_t version = 1;
constexpr std::size_t chunk_bytes = 1 << 16;
constexpr std::int64_t most_users = 10'000;
constexpr std::int64_t longest_kind = 255;
constexpr std::int64_t largest_value = std::int64_t{1} << 40;
constexpr std::int64_t latest_us = std::int64_t{1} << 52;
constexpr double shake_steps = 16;

enum Record : std::uint8_t { end, frame, camera };
enum UserFlag : std::uint8_t { seen = 1, reliable = 2, new_kind = 4 };

/// The box, then the footprint's centre, velocity, heading, length and width.
using Values = std::array<std::int64_t, 11>;
constexpr std::array<double, 11> steps_per_unit{4, 4, 4, 4, 100, 100, 50, 50, 4, 100, 100};

std::array<double*, 11> fields_of(TrackedUser& user) {
  auto& [centre, velocity, heading_deg, length, width] = user.ground;
  return {&user.box.left, &user.box.top, &user.box.right, &user.box.bottom, &centre.x, &centre.y,
          &velocity.x,    &velocity.y,   &heading_deg,    &length,          &width};
}

/// What writer and reader both remember of a road user from the frame before.
struct Memory {
  /// Positions go on as they went, and the rest stays as it was.
  std::int64_t expected(std::size_t field) const {
    return last[field] + (field < 6 ? step[field] : 0);
  }
  void update(const Values& values) {
    for (std::size_t field = 0; field < values.size() && known; ++field)
      step[field] = values[field] - last[field];
    last = values;
    known = true;
  }

  Values last{};
  Values step{};
  bool known = false;
  std::string kind;
};

using Memories = std::map<int, Memory>;

}  // namespace

struct StoredTracksWriter::State {
  void put(std::int64_t value) {
    std::uint64_t bits =
        static_cast<std::uint64_t>(value) << 1 ^ static_cast<std::uint64_t>(value >> 63);
    for (; bits >= 0x80; bits >>= 7) plain.push_back(bits | 0x80);
    plain.push_back(bits);
  }

  void put(TrackedUser& user, Memory& memory) {
    const std::string kind = user.kind.substr(0, longest_kind);
    put((user.seen ? seen : 0) | (user.reliable ? reliable : 0) |
        (kind != memory.kind ? new_kind : 0));
    if (kind != memory.kind) {
      put(std::ssize(kind));
      plain.insert(plain.end(), kind.begin(), kind.end());
      memory.kind = kind;
    }
    Values values{};
    for (std::size_t field = 0; field < values.size(); ++field) {
      const double steps = *fields_of(user)[field] * steps_per_unit[field];
      values[field] = std::abs(steps) < largest_value ? std::llround(steps) : 0;
      put(values[field] - memory.expected(field));
    }
    memory.update(values);
  }

  void compress(int mode) {
    stream.next_in = plain.data();
    stream.avail_in = plain.size();
    do {
      bytes.resize(bytes.size() + chunk_bytes);
      stream.next_out = bytes.data() + bytes.size() - chunk_bytes;
      stream.avail_out = chunk_bytes;
      deflate(&stream, mode);
      bytes.resize(bytes.size() - stream.avail_out);
    } while (stream.avail_out == 0);
    plain.clear();
  }

  bool calibrated = false;
  z_stream stream{};
  std::vector<std::uint8_t> plain;
  std::vector<std::uint8_t> bytes{magic[0], magic[1], magic[2], magic[3], version};
  std::shared_ptr<const Camera> guessed_camera;
  std::int64_t end_us = 0;
  Memories memories;
};

StoredTracksWriter::StoredTracksWriter(const Scene& scene) : state_(std::make_unique<State>()) {
  state_->calibrated = scene.calibration.has_value();
  if (deflateInit(&state_->stream, Z_DEFAULT_COMPRESSION) != Z_OK) throw std::bad_alloc();
}

StoredTracksWriter::~StoredTracksWriter() { deflateEnd(&state_->stream); }

void StoredTracksWriter::push(TrafficFrame item) {
  State& state = *state_;
  if (!state.calibrated && item.camera != state.guessed_camera) {
    state.guessed_camera = item.camera;
    state.put(camera);
    for (const auto& column : item.camera->columns()) {
      for (const double value : column) state.put(std::bit_cast<std::int64_t>(value));
    }
  }
  state.put(frame);
  state.put(item.frame.time_us - state.end_us);
  state.put(item.frame.duration_us);
  state.end_us = item.frame.time_us + item.frame.duration_us;
  state.put(std::llround(item.shake.x * shake_steps));
  state.put(std::llround(item.shake.y * shake_steps));
  state.put(std::ssize(item.users));
  Memories memories;
  int last_id = 0;
  for (TrackedUser& user : item.users) {
    state.put(user.id - std::exchange(last_id, user.id));
    state.put(user, memories[user.id] = std::move(state.memories[user.id]));
  }
  state.memories = std::move(memories);
  if (state.plain.size() >= chunk_bytes) state.compress(Z_NO_FLUSH);
}

std::vector<std::uint8_t> StoredTracksWriter::finish() {
  state_->put(end);
  state_->compress(Z_FINISH);
  return std::move(state_->bytes);
}

struct StoredTracksReader::State {
  State() {
    if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  }
  ~State() { inflateEnd(&stream); }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  [[noreturn]] void fail() const {
    throw Error(fmt::format(
        "{}: the stored tracks are damaged; kdt overlay --analyse-again makes new ones", name));
  }

  /// Returns whether the stream has ended with the right checksum.
  bool refill() {
    plain.resize(chunk_bytes);
    stream.next_out = plain.data();
    stream.avail_out = chunk_bytes;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) fail();
    plain.resize(chunk_bytes - stream.avail_out);
    position = 0;
    return status == Z_STREAM_END;
  }

  std::uint8_t byte() {
    if (position == plain.size()) refill();
    if (plain.empty()) fail();
    return plain[position++];
  }

  std::int64_t get() {
    std::uint64_t bits = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const std::uint8_t next = byte();
      bits |= std::uint64_t{next & 0x7FU} << shift;
      if (next < 0x80) return static_cast<std::int64_t>(bits >> 1 ^ (0 - (bits & 1)));
    }
    fail();
  }

  std::int64_t get(std::int64_t low, std::int64_t high) {
    const std::int64_t value = get();
    if (value < low || value > high) fail();
    return value;
  }

  void read_camera() {
    std::array<std::array<double, 3>, 4> columns{};
    for (auto& column : columns) {
      for (double& value : column) {
        value = std::bit_cast<double>(get());
        if (std::isnan(value) || std::abs(value) > 1e9) fail();
      }
    }
    if (calibrated) fail();
    view = std::make_shared<Camera>(columns, Lens(0, width, height), width, height);
  }

  TrackedUser read_user(int id, Memory& memory) {
    const std::int64_t flags = get(0, seen | reliable | new_kind);
    if (flags & new_kind) {
      memory.kind.resize(get(0, longest_kind));
      for (char& letter : memory.kind) letter = static_cast<char>(byte());
    }
    TrackedUser user{.id = id,
                     .kind = memory.kind,
                     .seen = (flags & seen) != 0,
                     .reliable = (flags & reliable) != 0};
    Values values{};
    for (std::size_t field = 0; field < values.size(); ++field) {
      const std::int64_t expected = memory.expected(field);
      values[field] = expected + get(-largest_value - expected, largest_value - expected);
      *fields_of(user)[field] = static_cast<double>(values[field]) / steps_per_unit[field];
    }
    memory.update(values);
    user.footprint = calibrated ? user.ground : in_pixels(user.ground, *view);
    return user;
  }

  TrafficFrame read_frame() {
    if (!view) fail();
    TrafficFrame item{.frame = {.index = frames++}, .camera = view};
    item.frame.time_us = time_us = end_us + get(time_us + 1 - end_us, latest_us - end_us);
    item.frame.duration_us = get(0, latest_us);
    end_us = time_us + item.frame.duration_us;
    for (double* shift : {&item.shake.x, &item.shake.y})
      *shift = static_cast<double>(get(-(1 << 20), 1 << 20)) / shake_steps;
    Memories next;
    int id = 0;
    for (std::int64_t count = get(0, most_users); count > 0; --count) {
      id += static_cast<int>(get(1, std::numeric_limits<int>::max() - id));
      auto node = memories.extract(id);
      item.users.push_back(
          read_user(id, node ? next.insert(std::move(node)).position->second : next[id]));
    }
    memories = std::move(next);
    return item;
  }

  std::string name;
  int width = 0;
  int height = 0;
  bool calibrated = false;
  std::vector<std::uint8_t> bytes;
  z_stream stream{};
  std::vector<std::uint8_t> plain;
  std::size_t position = 0;
  bool ended = false;
  std::shared_ptr<const Camera> view;
  std::int64_t frames = 0;
  std::int64_t time_us = -1;
  std::int64_t end_us = 0;
  Memories memories;
};

StoredTracksReader::StoredTracksReader(std::vector<std::uint8_t> bytes, const Scene& scene,
                                       std::string name)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.name = std::move(name);
  if (bytes.size() <= magic.size() || !std::equal(magic.begin(), magic.end(), bytes.begin()))
    state.fail();
  if (bytes[magic.size()] != version) {
    throw Error(fmt::format("{}: its tracks are of version {}, and this program reads version {}",
                            state.name, bytes[magic.size()], version));
  }
  state.bytes = std::move(bytes);
  state.stream.next_in = state.bytes.data() + magic.size() + 1;
  state.stream.avail_in = state.bytes.size() - magic.size() - 1;
  state.width = scene.width;
  state.height = scene.height;
  state.calibrated = scene.calibration.has_value();
  if (scene.calibration)
    state.view = std::make_shared<Camera>(*scene.calibration, scene.width, scene.height);
}

StoredTracksReader::~StoredTracksReader() = default;

std::optional<TrafficFrame> StoredTracksReader::next() {
  State& state = *state_;
  while (!state.ended) {
    const std::int64_t record = state.get(end, camera);
    if (record == frame) return state.read_frame();
    if (record == camera) state.read_camera();
    state.ended = record == end;
    if (state.ended && (state.position != state.plain.size() || !state.refill())) state.fail();
  }
  return std::nullopt;
}

}  // namespace kdt::traffic
