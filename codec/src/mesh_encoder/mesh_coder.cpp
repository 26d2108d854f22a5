#include "mesh_encoder/mesh_coder.h"

#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "mesh/render.h"
#include "mesh_encoder/colour_solver.h"
#include "mesh_encoder/mesh_fitter.h"

namespace kdt {
namespace {

constexpr double crf_per_halving = 8;

double mesh_error_per_bit(double crf) { return 60 * std::exp2((crf - 23) / 3.5); }

std::int64_t squared_error(const Picture& a, const Picture& b) {
  std::int64_t sum = 0;
  for (int plane = 0; plane < 3; ++plane) {
    const auto samples = a.planes[plane].samples();
    sum = std::inner_product(samples.begin(), samples.end(), b.planes[plane].samples().begin(), sum,
                             std::plus(), [](int x, int y) { return (x - y) * (x - y); });
  }
  return sum;
}

/// Picks each vertex's levels by error and bits. Later vertices make up for earlier ones' rounding.
class LevelChooser {
 public:
  LevelChooser(const ColourMesh& mesh, const std::vector<int>& newborn, const Picture& source,
               const MomentTables& tables, const MeshSettings& settings, double error_per_bit)
      : solver_(mesh.shape, tables),
        colours_(mesh.vertices.size()),
        settings_(settings),
        error_per_bit_(error_per_bit) {
    std::vector<bool> pinned(colours_.size(), true);
    for (const int id : newborn) pinned[id] = false;
    for (const int id : mesh.ids()) {
      const Yuv start =
          pinned[id] ? mesh.vertices[id].colour : colour_at(source, mesh.shape.point(id));
      std::ranges::copy(start, colours_[id].begin());
    }
    solver_.solve(colours_, pinned);
  }

  Yuv choose(const ColourQuestion& question) {
    std::array<ColourSolver::Optimum, 3> optima{};
    Yuv levels{};
    for (int plane = 0; plane < 3; ++plane) {
      optima[plane] = solver_.optimum(question.id, plane, colours_);
      const double best =
          std::clamp<double>(optima[plane].best, lowest_vertex_colour, highest_vertex_colour);
      levels[plane] = static_cast<int>(
          std::lround((best - question.prediction[plane]) / settings_.step(plane)));
    }
    const auto colour = [&](const Yuv& trial, int plane) {
      return std::clamp(question.prediction[plane] + trial[plane] * settings_.step(plane),
                        lowest_vertex_colour, highest_vertex_colour);
    };
    const auto cost = [&](const Yuv& trial) {
      double sum = error_per_bit_ * question.price(trial);
      for (int plane = 0; plane < 3; ++plane) {
        sum += optima[plane].stiffness * std::pow(colour(trial, plane) - optima[plane].best, 2);
      }
      return sum;
    };
    double best_cost = cost(levels);
    const auto consider = [&](const Yuv& trial) {
      const double trial_cost = trial == levels ? best_cost : cost(trial);
      if (trial_cost >= best_cost) return false;
      best_cost = trial_cost;
      levels = trial;
      return true;
    };
    for (int plane = 0; plane < 3; ++plane) {
      const auto with_level = [&](int level) {
        Yuv trial = levels;
        trial[plane] = level;
        return trial;
      };
      for (const int level : {levels[plane] - sign_of(levels[plane]), levels[plane] / 2, 0}) {
        consider(with_level(level));
      }
    }
    consider({});
    for (int plane = 0; plane < 3; ++plane) colours_[question.id][plane] = colour(levels, plane);
    return levels;
  }

 private:
  ColourSolver solver_;
  std::vector<Colour3> colours_;
  MeshSettings settings_;
  double error_per_bit_;
};

}  // namespace

MeshCoder::MeshCoder(const VideoFormat& format, const EncoderOptions& options)
    : options_(options),
      rate_(options, format.frame_rate, crf_per_halving),
      mesh_(format.width, format.height) {}

std::int64_t MeshCoder::wanted_vertex_count() const {
  const double share = std::ceil(options_.points_per_pixel * mesh_.width * mesh_.height);
  return options_.points > 0 ? options_.points : static_cast<std::int64_t>(share);
}

int MeshCoder::fixed_vertex_count() const {
  return static_cast<int>(std::min<std::int64_t>(wanted_vertex_count(), max_colour_vertices));
}

void MeshCoder::flush(const Emit<Packet>& /*emit*/) {
  rate_.warn_of_miss(options_.warn);
  const std::int64_t wanted = wanted_vertex_count();
  // A few points always fall on each other.
  if (!options_.warn || frames_coded_ == 0 || std::int64_t{most_vertices_} * 10 >= wanted * 9)
    return;
  options_.warn(fmt::format(
      "the mesh has at most {} points, not the {} that were asked for: {}", most_vertices_, wanted,
      wanted > max_colour_vertices ? fmt::format("the format's limit is {}", max_colour_vertices)
                                   : "the pictures have no use for more"));
}

int MeshCoder::feature_count(double crf) const {
  const double share = 0.05 * std::exp2((23 - crf) / crf_per_halving);
  const int fixed = fixed_vertex_count();
  const int count = fixed > 0 ? fixed : static_cast<int>(share * mesh_.width * mesh_.height) + 1;
  return std::min(count, max_colour_vertices - corner_count);
}

FeatureOptions MeshCoder::feature_options() const {
  // A rate can ask for any number, so the coder then selects the points itself.
  const bool needed = !fits() && !rate_.active();
  return {options_.selection, needed ? feature_count(options_.crf) : 0, options_.gop,
          static_cast<std::uint32_t>(options_.seed)};
}

MeshSettings MeshCoder::settings_for(double crf) const {
  const auto step = [&](double at_crf_23, double crf_per_doubling) {
    return std::clamp(
        static_cast<int>(std::lround(at_crf_23 * std::exp2((crf - 23) / crf_per_doubling))), 1,
        128);
  };
  if (!fits()) return {step(4, 8), step(4, 8), 1};
  return {step(10, 20), step(6, 20), crf >= 36 ? 2 : 1};
}

void MeshCoder::push(AnalysedFrame item, const Emit<Packet>& emit) {
  const auto since_key = static_cast<int>(frames_coded_ % options_.gop);
  const bool key = since_key == 0;
  const auto planned_crf = [&] { return rate_.crf(key ? 0 : options_.gop - since_key, {}); };
  for (int trial = 0; trial < 2 && frames_coded_ == 0 && rate_.active(); ++trial) {
    const double crf = planned_crf();
    rate_.observe(true, 1, code(item, true, crf).size(), crf);
  }
  const double crf = planned_crf();
  const Frame& frame = item.frame;
  Packet packet{code(item, key, crf), key, frame.time_us, frame.duration_us, frame.sound};
  rate_.observe(key, 1, packet.bytes.size(), crf);
  rate_.spend(1, packet.bytes.size(), static_cast<double>(frame.duration_us) / 1e6);
  if (options_.on_reconstruction) options_.on_reconstruction(shown_);
  previous_source_ = frame.picture;
  ++frames_coded_;
  most_vertices_ = std::max(most_vertices_, mesh_.shape.size());
  emit(std::move(packet));
}

std::vector<std::uint8_t> MeshCoder::code(const AnalysedFrame& item, bool key, double crf) {
  RangeWriter writer;
  if (key) {
    mesh_ = ColourMesh(mesh_.width, mesh_.height);
    syntax_ = {};
    syntax_.code_settings(writer, settings_for(crf));
  }
  if (fits()) {
    code_fitted(writer, item, key, crf);
  } else {
    code_sampled(writer, item, key, crf);
  }
  if (key) {
    mesh_.mark_as_key();
    shown_ = mesh_.key_picture;
  } else {
    const Picture& source = *item.frame.picture;
    shown_ = interpolate(mesh_, mesh_.width, mesh_.height);
    Picture warped = warp(mesh_, mesh_.width, mesh_.height);
    if (syntax_.code_prefers_warp(writer,
                                  squared_error(warped, source) < squared_error(shown_, source))) {
      shown_ = std::move(warped);
    }
  }
  return writer.finish();
}

/// Each vertex's step, by id, from block matching around it.
std::vector<GridPoint> MeshCoder::match_vertices(const AnalysedFrame& item) const {
  const PointMatcher matcher(previous_source_->planes[0], item.frame.picture->planes[0],
                             options_.metric);
  const MotionField forward = invert(item.backward);
  std::vector<GridPoint> steps(mesh_.shape.id_limit());
  for (const int id : mesh_.ids()) {
    if (id < corner_count) continue;
    const GridPoint at = mesh_.shape.point(id);
    const Vector guess = forward.clamped(at.x / cell_side, at.y / cell_side).vector;
    const Pixel step = matcher.match({at.x, at.y}, {(guess.x + 2) >> 2, (guess.y + 2) >> 2});
    const GridPoint target = mesh_.clamp({at.x + step.x, at.y + step.y});
    steps[id] = {target.x - at.x, target.y - at.y};
  }
  return steps;
}

std::vector<int> MeshCoder::code_shape(RangeWriter& writer, const ShapeChange& change, bool key) {
  if (!key) syntax_.code_motion(writer, mesh_, change);
  return syntax_.code_births(writer, mesh_, change, key);
}

ShapeChange MeshCoder::follow_features(const AnalysedFrame& item, bool key, double crf) const {
  ShapeChange change;
  if (!key) {
    const auto steps = match_vertices(item);
    change.steps.assign(steps.begin(), steps.end());
    return change;
  }
  const auto features = rate_.active()
                            ? select_features(item.frame.picture->planes[0], feature_count(crf),
                                              options_.selection, options_.seed)
                            : item.features;
  for (const Pixel point : features) {
    if (point != Pixel{}) change.births.push_back({point.x, point.y});
  }
  return change;
}

/// Vertices take the colour of their pixel in the key picture, and keep it.
void MeshCoder::code_sampled(RangeWriter& writer, const AnalysedFrame& item, bool key, double crf) {
  const auto newborn = code_shape(writer, follow_features(item, key, crf), key);
  syntax_.code_colours(writer, mesh_, newborn, key, [&](const ColourQuestion& question) {
    const Yuv wanted = colour_at(*item.frame.picture, mesh_.shape.point(question.id));
    Yuv levels{};
    for (int plane = 0; plane < 3 && question.newborn; ++plane) {
      levels[plane] = static_cast<int>(
          round_divide(wanted[plane] - question.prediction[plane], syntax_.settings().step(plane)));
    }
    return levels;
  });
}

void MeshCoder::code_fitted(RangeWriter& writer, const AnalysedFrame& item, bool key, double crf) {
  const Picture& source = *item.frame.picture;
  const MomentTables tables(source);
  FitGoal goal{mesh_error_per_bit(crf), fixed_vertex_count(), syntax_.settings().lattice};
  // What a key picture gets right stays right for many frames.
  if (key) goal.error_per_bit /= std::min<double>(std::sqrt(options_.gop), 3);
  if (goal.vertices > 0) goal.error_per_bit = key ? 0 : key_error_per_bit_;

  MeshFitter fitter(mesh_, key ? std::vector<GridPoint>() : match_vertices(item), source, tables,
                    goal);
  auto newborn = code_shape(writer, fitter.fit(), key);
  if (key) {
    key_error_per_bit_ = fitter.error_per_bit();
    newborn = mesh_.ids();
  }
  // Colours that are too cheap mislead their neighbours' predictions, so bits count for less here.
  LevelChooser chooser(mesh_, newborn, source, tables, syntax_.settings(),
                       fitter.error_per_bit() * 0.6);
  syntax_.code_colours(writer, mesh_, newborn, key,
                       [&](const ColourQuestion& question) { return chooser.choose(question); });
}

}  // namespace kdt
