#include "report/quality_page.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "kdt_support/pictures.h"

namespace kdt::report {
namespace {

constexpr std::size_t max_stretches = 2000;
constexpr std::size_t worst_frames_shown = 3;
/// Neighbouring frames look alike, so only the worst of them is shown.
constexpr double worst_frames_apart_s = 1;
constexpr int difference_gain = 4;
constexpr int detail_width = 360;
constexpr int detail_height = 240;

double error_of(const MeasuredFrame& frame) { return frame.quality.mean_squared_error.all; }

Picture difference(const Picture& reference, const Picture& distorted) {
  Picture picture(reference.width(), reference.height());
  std::ranges::transform(reference.planes[0].samples(), distorted.planes[0].samples(),
                         picture.planes[0].samples().begin(), [](int a, int b) {
                           return std::clamp(128 + difference_gain * (b - a), 0, 255);
                         });
  return picture;
}

/// Detail is shown as PNG, so that every artefact on the page is the codec's.
Json describe_worst(const MeasuredFrame& frame, Rational pixel_aspect, bool with_pictures) {
  const Picture& reference = *frame.pair.reference.picture;
  const Picture& distorted = *frame.pair.distorted.picture;
  const Picture errors = difference(reference, distorted);
  const bool large = reference.width() > 2 * detail_width || reference.height() > 2 * detail_height;
  const Region region =
      large ? most_different_region(reference, distorted, detail_width, detail_height)
            : Region{0, 0, reference.width(), reference.height()};
  Json json{{"frame", frame.pair.distorted.index},
            {"time", fmt::format("{:.2f}", frame.pair.distorted.time_s())},
            {"psnr", fmt::format("{:.2f}", frame.quality.psnr().all)},
            {"ssim", fmt::format("{:.4f}", frame.quality.ssim.all)},
            {"large", large},
            {"left", region.left},
            {"top", region.top}};
  if (!with_pictures) return json;
  const auto add = [&](const char* label, const Picture& picture, const Colour& colour) {
    json["views"].push_back(
        {{"label", label},
         {"whole",
          large ? image_data_url(encode_jpeg(shrink(picture, pixel_aspect, 720), colour)) : ""},
         {"detail", image_data_url(encode_png(crop(picture, region), colour))}});
  };
  add("Reference", reference, frame.pair.reference.colour);
  add("Distorted", distorted, frame.pair.reference.colour);
  add("Difference", errors, {.full_range = true});
  return json;
}

Json describe_parts(const Findings& measurement) {
  const auto total = static_cast<double>(measurement.distorted.bytes);
  const Json parts = parts_as_json(measurement.bytes_by_part, measurement.distorted.bytes);
  Json json = Json::array();
  for (const auto& [key, bytes] : parts.items()) {
    std::string name = key;
    std::ranges::replace(name, '_', ' ');
    json.push_back({{"part", name},
                    {"bytes", bytes},
                    {"percent", fmt::format("{:.1f}", 100 * bytes.get<double>() / total)}});
  }
  return json;
}

Json describe_planes(const PlaneFigures& figures, int decimals) {
  Json json;
  for (const double value : {figures.y, figures.u, figures.v, figures.all}) {
    json.push_back(std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "∞");
  }
  return json;
}

}  // namespace

void QualityPage::Stretch::absorb(const Stretch& next) {
  frames += next.frames;
  error_sum += next.error_sum;
  worst_error = std::max(worst_error, next.worst_error);
  ssim_sum += next.ssim_sum;
  bytes += next.bytes;
}

void QualityPage::push(MeasuredFrame frame) {
  const Frame& coded = frame.pair.distorted;
  const Stretch single{coded.index,      coded.time_s(),  1,
                       error_of(frame),  error_of(frame), frame.quality.ssim.all,
                       coded.coded_bytes};
  if (stretches_.size() == max_stretches && stretches_.back().frames == frames_per_stretch_) {
    for (std::size_t i = 0; i < max_stretches / 2; ++i) {
      stretches_[i] = stretches_[2 * i];
      stretches_[i].absorb(stretches_[2 * i + 1]);
    }
    stretches_.resize(max_stretches / 2);
    frames_per_stretch_ *= 2;
  }
  if (stretches_.empty() || stretches_.back().frames == frames_per_stretch_) {
    stretches_.push_back(single);
  } else {
    stretches_.back().absorb(single);
  }
  keep_if_bad(std::move(frame));
}

void QualityPage::keep_if_bad(MeasuredFrame frame) {
  if (error_of(frame) == 0) return;
  const auto neighbour = std::ranges::find_if(worst_, [&](const MeasuredFrame& kept) {
    return frame.pair.distorted.time_s() - kept.pair.distorted.time_s() < worst_frames_apart_s;
  });
  if (neighbour == worst_.end()) {
    worst_.push_back(std::move(frame));
  } else if (error_of(frame) > error_of(*neighbour)) {
    *neighbour = std::move(frame);
  }
  std::ranges::sort(worst_, std::greater(), error_of);
  if (worst_.size() > worst_frames_shown) worst_.pop_back();
}

std::string QualityPage::render(const Findings& measurement, bool with_pictures) const {
  const Json summary = as_json(measurement, {});
  Json points = Json::array();
  for (const Stretch& stretch : stretches_) {
    const auto frames = static_cast<double>(stretch.frames);
    points.push_back({{"frame", stretch.first_frame},
                      {"time", stretch.time_s},
                      {"frames", stretch.frames},
                      {"psnr", psnr_from_mse(stretch.error_sum / frames)},
                      {"lowest_psnr", psnr_from_mse(stretch.worst_error)},
                      {"ssim", stretch.ssim_sum / frames},
                      {"bits_per_frame", 8.0 * stretch.bytes / frames}});
  }
  const Json psnr = describe_planes(measurement.quality.psnr(), 2);
  const Json ssim = describe_planes(measurement.quality.ssim, 4);
  Json fields{{"summary", summary},
              {"psnr_planes", psnr},
              {"ssim_planes", ssim},
              {"overall_psnr", psnr.back()},
              {"overall_ssim", ssim.back()},
              {"rate", fmt::format("{:.1f}", measurement.distorted.kbps())},
              {"ratio", fmt::format("{:.1f}", measurement.compression_ratio())},
              {"counts_differ", measurement.reference.frames != measurement.distorted.frames},
              {"converted", measurement.converted},
              {"pooled", frames_per_stretch_ > 1 ? Json(frames_per_stretch_) : Json()},
              {"gain", difference_gain},
              {"has_parts", !measurement.bytes_by_part.empty()},
              {"parts", describe_parts(measurement)},
              {"worst", Json::array()}};
  for (const MeasuredFrame& frame : worst_)
    fields["worst"].push_back(describe_worst(frame, pixel_aspect_, with_pictures));
  return render_page("quality", "Quality of " + measurement.distorted.name, fields,
                     json_text({{"summary", summary}, {"points", points}}, -1));
}

}  // namespace kdt::report
