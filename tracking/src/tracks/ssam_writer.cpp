#include <bit>
#include <map>
#include <ostream>

#include <fmt/core.h>

#include "conflicts/footprint.h"
#include "tracks/export_formats.h"
#include "tracks/scratch_file.h"

namespace kdt {
namespace {

/// Single precision has steps of 2 mm and of 8 ms just below these.
constexpr double farthest_m = 1 << 15;
constexpr double latest_s = 1 << 17;
/// Coordinates are shifted by whole kilometres, which are easy to add again.
constexpr double shift_step_m = 1000;

double shift_for(double coordinate_m) {
  // Half the range is left for the tracks to spread over.
  if (std::abs(coordinate_m) < farthest_m / 2) return 0;
  return std::floor(coordinate_m / shift_step_m) * shift_step_m;
}

enum class Record : std::uint8_t { format, dimensions, time_step, vehicle };

/// Little-endian bytes.
struct Bytes {
  Bytes& record(Record type) { return byte(static_cast<int>(type)); }
  Bytes& byte(int value) {
    data.push_back(static_cast<char>(value));
    return *this;
  }
  Bytes& integer(std::int32_t value) {
    for (int shift = 0; shift < 32; shift += 8) byte(value >> shift);
    return *this;
  }
  Bytes& real(double value) {
    return integer(std::bit_cast<std::int32_t>(static_cast<float>(value)));
  }
  Bytes& point(Point value) { return real(value.x).real(value.y); }

  std::string data;
};

/// Version 1.04 of the trajectory format of the FHWA's Surrogate Safety Assessment Model. Its
/// header holds the tracks' bounds, so the records wait in a scratch file.
class SsamWriter : public Sink<TrafficInstant> {
 public:
  SsamWriter(std::string name, std::ostream& stream, const WarningHandler& warn)
      : name_(std::move(name)), stream_(stream), warn_(warn ? warn : [](const std::string&) {}) {}

  void push(TrafficInstant instant) override {
    const double epoch_s = epoch_for(instant.time_s);
    Bytes bytes;
    bytes.record(Record::time_step).real(instant.time_s - epoch_s);
    for (const RoadUser& user : instant.users) {
      const Point centre = user.position - origin_for(user.position);
      const Point to_front = footprint_of(user).forward * (user.length / 2);
      const double speed = speed_of(user);
      auto [entry, is_new] = vehicles_.try_emplace(user.id);
      Vehicle& last = entry->second;
      if (is_new) last.number = static_cast<std::int32_t>(vehicles_.size());
      // No links or lanes are known, so SSAM tells the types of conflict by their angle.
      bytes.record(Record::vehicle).integer(last.number).integer(0).byte(0);
      bytes.point(centre + to_front).point(centre - to_front);
      bytes.real(user.length).real(user.width).real(speed);
      bytes.real(is_new ? 0 : (speed - last.speed) / (instant.time_s - last.time_s));
      last = {last.number, instant.time_s, speed};
      bounds_.cover(centre, user.length);
    }
    records_.append(std::as_bytes(std::span(bytes.data)));
  }

  void flush() override {
    if (vehicles_.empty()) bounds_.cover({}, 1);
    constexpr int metres = 1;
    Bytes header;
    header.record(Record::format).byte('L').real(1.04);
    header.record(Record::dimensions).byte(metres).real(1);
    for (const double limit : {std::floor(bounds_.low.x), std::floor(bounds_.low.y),
                               std::ceil(bounds_.high.x), std::ceil(bounds_.high.y)})
      header.integer(static_cast<std::int32_t>(std::clamp(limit, -2e9, 2e9)));
    stream_ << header.data;
    std::string chunk;
    for (std::uint64_t offset = 0; offset < records_.size(); offset += chunk.size()) {
      chunk.resize(std::min<std::uint64_t>(records_.size() - offset, 1 << 16));
      records_.read(offset, std::as_writable_bytes(std::span(chunk)));
      stream_ << chunk;
    }
  }

 private:
  struct Vehicle {
    std::int32_t number = 0;
    double time_s = 0;
    double speed = 0;
  };

  double epoch_for(double time_s) {
    if (epoch_s_) return *epoch_s_;
    epoch_s_ = std::abs(time_s) < latest_s ? 0 : time_s;
    if (*epoch_s_ != 0)
      warn_(fmt::format(
          "{}: the format's numbers are too short for these times, so they count from {} s", name_,
          time_s));
    return *epoch_s_;
  }

  Point origin_for(Point position) {
    if (origin_) return *origin_;
    origin_ = Point{shift_for(position.x), shift_for(position.y)};
    if (*origin_ != Point{})
      warn_(
          fmt::format("{}: the format's numbers are too short for these coordinates, so they count "
                      "from x = {}, y = {}",
                      name_, origin_->x, origin_->y));
    return *origin_;
  }

  std::string name_;
  std::ostream& stream_;
  WarningHandler warn_;
  std::optional<Point> origin_;
  ScratchFile records_;
  std::map<std::string, Vehicle> vehicles_;
  std::optional<double> epoch_s_;
  Bounds bounds_;
};

}  // namespace

std::unique_ptr<Sink<TrafficInstant>> make_ssam_writer(const std::string& name,
                                                       std::ostream& stream,
                                                       const WarningHandler& warn) {
  return std::make_unique<SsamWriter>(name, stream, warn);
}

}  // namespace kdt
