#include "cli/encoder_options.h"

#include <cmath>

#include <fmt/format.h>

namespace kdt::cli {
namespace {

void store_points(const std::string& text, EncoderOptions& target) {
  const bool percent = text.ends_with('%');
  const double number = parse_number(percent ? text.substr(0, text.size() - 1) : text);
  if (percent && number > 0 && number <= 100) {
    target.points_per_pixel = number / 100;
  } else if (!percent && number >= 1 && number <= 1e9 && number == std::floor(number)) {
    target.points = static_cast<int>(number);
  } else {
    throw UsageError("expected a whole number such as 1500, or a share of the pixels such as 5%");
  }
}

}  // namespace

void declare_quality_options(Options& options, EncoderOptions& target) {
  options.value("crf", "N", target.crf, "quality: lower is better and larger").range(0, 51);
  options.custom(
      "bitrate", "RATE",
      [&target](const std::string& text) { target.bits_per_second = parse_bits_per_second(text); },
      "mean bits a second, such as 300k, instead of --crf");
  options.choice("preset", target.preset,
                 {{"fast", Preset::fast}, {"medium", Preset::medium}, {"slow", Preset::slow}},
                 "slower presets need fewer bits");
  options
      .value("gop", "N", target.gop,
             "the most frames between key frames; 0 means the mode's own choice, usually 250")
      .range(0, 1e9);
}

void declare_mode_options(Options& options, EncoderOptions& target) {
  options.choice("mode", target.mode, {{"hybrid", CodecMode::hybrid}, {"mesh", CodecMode::mesh}},
                 "whether the mesh carries the motion, under a residual, or the colours alone");
  options.custom(
      "points", "N|N%", [&target](const std::string& text) { store_points(text, target); },
      "mesh mode: the number of vertices, or their share of the pixels");
  options.choice("select", target.selection,
                 {{"fit", Selection::fit},
                  {"sobel", Selection::sobel},
                  {"laplace", Selection::laplace},
                  {"roberts", Selection::roberts},
                  {"robinson", Selection::robinson},
                  {"prewitt", Selection::prewitt},
                  {"random", Selection::random}},
                 "mesh mode: how vertices are chosen");
  options.choice("metric", target.metric,
                 {{"mad", MatchMetric::mad}, {"msd", MatchMetric::msd}, {"pdc", MatchMetric::pdc}},
                 "mesh mode: how blocks around the vertices are compared");
  options.value("seed", "N", target.seed, "mesh mode: the seed for random points");
  options
      .value("without", "TOOL", target.disabled_tools,
             "hybrid mode: switch a tool off, to see what it is worth; may be repeated")
      .choices = Encoder::tool_names();
}

EncoderOptions checked_encoder_options(const Context& context, EncoderOptions options) {
  if (context.given("crf") && context.given("bitrate")) {
    throw UsageError("--crf and --bitrate both set the quality; give only one");
  }
  for (const char* name : {"points", "select", "metric", "seed"}) {
    if (options.mode != CodecMode::mesh && context.given(name)) {
      throw UsageError(fmt::format("--{} is for mesh mode; add --mode mesh", name));
    }
  }
  if (options.mode == CodecMode::mesh && context.given("without")) {
    throw UsageError("--without is for hybrid mode");
  }
  options.threads = context.threads();
  options.share_background = true;
  options.warn = Context::warnings();
  return options;
}

}  // namespace kdt::cli
