#include "kdt/sample.h"

#include "junction/renderer.h"
#include "kdt/error.h"

namespace kdt {
namespace {

using junction::Actor;
using junction::Body;
using junction::random_at;
using junction::Vec;

constexpr Colour bt709{.matrix = 1, .primaries = 1, .transfer = 1};

/// Each row of each picture takes its noise from a random place in one long table.
class SensorNoise {
 public:
  SensorNoise(double deviation, int seed) : seed_(seed), table_(starts + max_picture_side) {
    for (int index = 0; index < std::ssize(table_); ++index) {
      // The sum of three uniform numbers is nearly normal, with a deviation of a half.
      const float sum =
          random_at(index, seed) + random_at(index, seed + 1) + random_at(index, seed + 2);
      table_[index] = static_cast<std::int16_t>(std::lround((sum - 1.5f) * 2 * deviation));
    }
  }

  void add_to(Picture& picture, int frame) const {
    int line = 0;
    for (Plane& plane : picture.planes) {
      const int width = plane.width();
      const bool luma = &plane == picture.planes.data();
      for (int y = 0; y < plane.height(); ++y) {
        const std::int16_t* noise = &table_[random_at(frame + seed_, line++) * starts];
        std::uint8_t* row = plane.row(y);
        for (int x = 0; x < width; ++x) {
          row[x] = std::clamp(row[x] + (luma ? noise[x] : noise[x] / 2), 0, 255);
        }
      }
    }
  }

 private:
  static constexpr int starts = 1 << 18;

  int seed_;
  std::vector<std::int16_t> table_;
};

SampleOptions checked(const SampleOptions& options) {
  if (std::min(options.width, options.height) < 16 ||
      std::max(options.width, options.height) > 4096) {
    throw UsageError("the sample's width and height must be from 16 to 4096");
  }
  const Rational rate = options.frame_rate;
  if (rate.numerator < 1 || rate.denominator < 1 || rate.value() > 240) {
    throw UsageError("the sample's frame rate must be above 0 and at most 240");
  }
  if (std::isnan(options.duration_s) || options.duration_s <= 0 || options.duration_s > 86400) {
    throw UsageError("the sample's duration must be above 0 and at most a day");
  }
  if (std::isnan(options.noise) || options.noise < 0 || options.noise > 50) {
    throw UsageError("the sample's noise must be from 0 to 50");
  }
  return options;
}

const char* kind_of(Body body) {
  if (body == Body::walker) return "pedestrian";
  return body == Body::bus ? "bus" : "car";
}

std::array<double, 4> outline_of(const Actor& actor, const junction::View& view) {
  const junction::Placement placement(actor.position, actor.heading_rad);
  std::array<double, 4> outline{1e9, 1e9, -1e9, -1e9};
  for (const junction::Part& part : model_of(actor.look)) {
    for (const Vec point : part.points) {
      const Vec pixel = view.project(placement.place(point));
      outline = {std::min<double>(outline[0], pixel.x), std::min<double>(outline[1], pixel.y),
                 std::max<double>(outline[2], pixel.x), std::max<double>(outline[3], pixel.y)};
    }
  }
  return outline;
}

}  // namespace

struct SampleVideo::State {
  explicit State(const SampleOptions& given)
      : options(checked(given)),
        view(given.width, given.height),
        noise(given.noise, static_cast<int>(given.seed % 100'000) * 1009) {}

  std::int64_t time_us(std::int64_t frame) const {
    return std::llround(1e6 * static_cast<double>(frame) / options.frame_rate.value());
  }

  SampleOptions options;
  junction::View view;
  SensorNoise noise;
  /// Made for the first picture, since the truth alone does not need it.
  std::optional<junction::Renderer> renderer;
  std::int64_t index = 0;
};

SampleVideo::SampleVideo(const SampleOptions& options) : state_(std::make_unique<State>(options)) {}
SampleVideo::~SampleVideo() = default;

VideoFormat SampleVideo::format() const {
  const SampleOptions& options = state_->options;
  return {options.width, options.height, options.frame_rate, {1, 1}, bt709};
}

std::int64_t SampleVideo::frame_count() const {
  const SampleOptions& options = state_->options;
  return std::max(1LL, std::llround(options.duration_s * options.frame_rate.value()));
}

std::optional<Frame> SampleVideo::next() {
  State& state = *state_;
  if (state.index >= frame_count()) return std::nullopt;
  if (!state.renderer) state.renderer.emplace(state.options.width, state.options.height);
  Frame frame{.index = state.index++, .colour = bt709};
  frame.time_us = state.time_us(frame.index);
  frame.duration_us = state.time_us(frame.index + 1) - frame.time_us;
  Picture picture = state.renderer->render(junction::actors_at(frame.time_s(), state.options.seed),
                                           junction::main_road_is_green(frame.time_s()));
  state.noise.add_to(picture, static_cast<int>(frame.index));
  frame.picture = std::make_shared<const Picture>(std::move(picture));
  return frame;
}

std::vector<SampleUser> SampleVideo::truth(double time_s) const {
  const SampleOptions& options = state_->options;
  std::vector<SampleUser> users;
  for (const Actor& actor : junction::actors_at(time_s, options.seed)) {
    const Vec pixel = state_->view.project(actor.position);
    if (pixel.z <= 0 || !junction::within(pixel.x, 0, options.width) ||
        !junction::within(pixel.y, 0, options.height)) {
      continue;
    }
    const Vec size = size_of(actor.look.body);
    users.push_back({actor.id, kind_of(actor.look.body), actor.position.x, actor.position.y,
                     actor.speed_mps * std::cos(actor.heading_rad),
                     actor.speed_mps * std::sin(actor.heading_rad),
                     actor.heading_rad * 180 / junction::pi, size.x, size.y,
                     outline_of(actor, state_->view), actor.in_near_miss});
  }
  return users;
}

Scene SampleVideo::scene() const {
  const junction::View& view = state_->view;
  const auto pixel_of = [&](Vec ground) {
    const Vec pixel = view.project(ground);
    return Point{std::round(pixel.x * 100.0) / 100, std::round(pixel.y * 100.0) / 100};
  };
  Scene scene{state_->options.width, state_->options.height};
  for (const Vec spot : {Vec{-12.5f, -4}, Vec{-12.5f, 0}, Vec{-4, 12.5f}, Vec{0, 26}, Vec{12.5f, 4},
                         Vec{4, -8.5f}}) {
    scene.points.push_back({pixel_of(spot), {spot.x, spot.y}});
  }
  scene.lines = {{"Main road", pixel_of({15, 4.4f}), pixel_of({15, -4.4f})},
                 {"Side road", pixel_of({-4.4f, 8}), pixel_of({4.4f, 8})}};

  // A ray meets the ground at eye - ray * eye.z / ray.z, and is linear in its pixel.
  const Vec corner = view.ray(0, 0);
  const std::array columns{(view.ray(1000, 0) - corner) * 1e-3f,
                           (view.ray(0, 1000) - corner) * 1e-3f, corner};
  constexpr Vec eye = junction::View::eye;
  auto& rows = scene.calibration.emplace().ground_from_image;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    rows[i] = eye.z * columns[i].x - eye.x * columns[i].z;
    rows[3 + i] = eye.z * columns[i].y - eye.y * columns[i].z;
    rows[6 + i] = -columns[i].z;
  }
  return scene;
}

}  // namespace kdt
