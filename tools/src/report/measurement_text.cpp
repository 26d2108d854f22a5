#include "report/measurement_text.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace kdt::report {
namespace {

/// JSON has no infinity: it is written as null.
Json to_json(const PlaneFigures& figures) {
  return {{"y", figures.y}, {"u", figures.u}, {"v", figures.v}, {"all", figures.all}};
}

Json to_json(const VideoTotals& video) {
  return {{"file", video.name},   {"codec", video.codec},           {"frames", video.frames},
          {"bytes", video.bytes}, {"duration", video.duration_s()}, {"kbps", video.kbps()}};
}

std::string describe(const VideoTotals& video) {
  return fmt::format("{} ({}, {} frames, {:.3f} s)", video.name, video.codec, video.frames,
                     video.duration_s());
}

}  // namespace

FrameFigures::FrameFigures(const MeasuredFrame& measured)
    : frame(measured.pair.distorted.index),
      time_s(measured.pair.distorted.time_s()),
      key(measured.pair.distorted.key),
      bytes(measured.pair.distorted.coded_bytes),
      quality(measured.quality) {}

Json parts_as_json(const std::map<std::string, double>& bytes_by_part, std::int64_t total_bytes) {
  std::vector<std::pair<std::int64_t, std::string>> parts;
  for (const auto& [name, bytes] : bytes_by_part) {
    total_bytes -= parts.emplace_back(std::llround(bytes), name).first;
    std::ranges::replace(parts.back().second, ' ', '_');
  }
  if (!parts.empty() && total_bytes > 0) parts.emplace_back(total_bytes, "container");
  std::ranges::sort(parts, std::greater());
  Json json = Json::object();
  for (const auto& [bytes, name] : parts) json[name] = bytes;
  return json;
}

std::string as_table(const Findings& measurement, std::span<const FrameFigures> frames) {
  std::string text;
  if (!frames.empty())
    text += "  Frame     Time     Bytes   PSNR Y   PSNR U   PSNR V      all     SSIM\n";
  for (const FrameFigures& frame : frames) {
    const PlaneFigures psnr = frame.quality.psnr();
    text += fmt::format("{:7} {:8.3f} {:9} {:8.3f} {:8.3f} {:8.3f} {:8.3f} {:8.5f}{}\n",
                        frame.frame, frame.time_s, frame.bytes, psnr.y, psnr.u, psnr.v, psnr.all,
                        frame.quality.ssim.all, frame.key ? "  key" : "");
  }
  if (!frames.empty()) text += '\n';
  const auto line = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:13}{}\n", label, value);
  };
  line("Reference", describe(measurement.reference));
  line("Distorted", describe(measurement.distorted));
  line("Compared", fmt::format("{} frames of {}x{}", measurement.frames, measurement.width,
                               measurement.height));
  line("Size", fmt::format("{} bytes", measurement.distorted.bytes));
  line("Bitrate", fmt::format("{:.1f} kbit/s, {:.4f} bits a pixel", measurement.distorted.kbps(),
                              measurement.bits_per_pixel()));
  line("Compression", fmt::format("{:.1f}:1 against raw 4:2:0", measurement.compression_ratio()));
  if (std::isfinite(measurement.worst_psnr)) {
    line("Worst frame",
         fmt::format("{}, at {:.3f} dB", measurement.worst_frame, measurement.worst_psnr));
  }
  const PlaneFigures psnr = measurement.quality.psnr();
  const PlaneFigures& ssim = measurement.quality.ssim;
  text += '\n';
  line("", fmt::format("{:>7} {:>8} {:>8} {:>8}", "Y", "U", "V", "all"));
  line("PSNR (dB)",
       fmt::format("{:7.3f} {:8.3f} {:8.3f} {:8.3f}", psnr.y, psnr.u, psnr.v, psnr.all));
  line("SSIM", fmt::format("{:7.5f} {:8.5f} {:8.5f} {:8.5f}", ssim.y, ssim.u, ssim.v, ssim.all));
  return text;
}

Json as_json(const Findings& measurement, std::span<const FrameFigures> frames) {
  Json json{{"frames", measurement.frames},
            {"width", measurement.width},
            {"height", measurement.height},
            {"duration", measurement.distorted.duration_s()},
            {"bytes", measurement.distorted.bytes},
            {"kbps", measurement.distorted.kbps()},
            {"bits_per_pixel", measurement.bits_per_pixel()},
            {"compression_ratio", measurement.compression_ratio()},
            {"psnr", to_json(measurement.quality.psnr())},
            {"ssim", to_json(measurement.quality.ssim)},
            {"worst_frame", {{"frame", measurement.worst_frame}, {"psnr", measurement.worst_psnr}}},
            {"reference", to_json(measurement.reference)},
            {"distorted", to_json(measurement.distorted)}};
  for (const FrameFigures& frame : frames) {
    json["per_frame"].push_back({{"frame", frame.frame},
                                 {"time", frame.time_s},
                                 {"key", frame.key},
                                 {"bytes", frame.bytes},
                                 {"psnr", to_json(frame.quality.psnr())},
                                 {"ssim", to_json(frame.quality.ssim)}});
  }
  if (!measurement.bytes_by_part.empty())
    json["bytes_by_part"] = parts_as_json(measurement.bytes_by_part, measurement.distorted.bytes);
  return json;
}

}  // namespace kdt::report
