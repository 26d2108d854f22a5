#include "compare/comparison_text.h"

#include <cmath>

#include <fmt/core.h>

#include "kdt_support/csv_writer.h"
#include "kdt_support/pictures.h"

namespace kdt::compare {
namespace {

std::string figure(const Json& value, const char* format) {
  return value.is_null() ? "-" : fmt::format(fmt::runtime(format), value.get<double>());
}

std::vector<RatePoint> curve_of(const CodecResult& result, bool of_worst_frame = false) {
  std::vector<RatePoint> points;
  points.reserve(result.trials.size());
  for (const CodecTrial& trial : result.trials) {
    points.push_back({static_cast<double>(trial.bytes),
                      of_worst_frame ? trial.worst_psnr : trial.quality.psnr().all});
  }
  return points;
}

double mean_of(const CodecResult& result, double CodecTrial::* seconds) {
  double sum = 0;
  for (const CodecTrial& trial : result.trials) sum += trial.*seconds;
  return sum / static_cast<double>(result.trials.size());
}

/// The plain truth, whichever way it goes.
std::string verdict(const std::string& ours, const std::string& theirs, std::optional<double> rate,
                    std::optional<double> psnr) {
  if (rate && std::abs(*rate) < 1) return fmt::format("{} is level with {}.", ours, theirs);
  if (rate) {
    return fmt::format("{} {} {}: it needs {:.1f}% {} bits for the same PSNR.", ours,
                       *rate < 0 ? "beats" : "loses to", theirs, std::abs(*rate),
                       *rate < 0 ? "fewer" : "more");
  }
  if (psnr) {
    return fmt::format("{} {} {}: it is {:.1f} dB {} at the same size.", ours,
                       *psnr > 0 ? "beats" : "loses to", theirs, std::abs(*psnr),
                       *psnr > 0 ? "higher" : "lower");
  }
  return fmt::format(
      "{} and {} share too little quality or size to be compared; try other --crf values.", ours,
      theirs);
}

Json match(const CodecResult& ours, const CodecResult& theirs) {
  const auto rate = bd_rate(curve_of(ours), curve_of(theirs));
  const auto psnr = bd_psnr(curve_of(ours), curve_of(theirs));
  return {{"codec", ours.name},
          {"against", theirs.name},
          {"bd_rate", or_null(rate)},
          {"bd_psnr", or_null(psnr)},
          {"encode_time_ratio",
           mean_of(ours, &CodecTrial::encode_s) / mean_of(theirs, &CodecTrial::encode_s)},
          {"decode_time_ratio",
           mean_of(ours, &CodecTrial::decode_s) / mean_of(theirs, &CodecTrial::decode_s)},
          {"verdict", verdict(ours.name, theirs.name, rate, psnr)},
          {"worst_frame_bd_psnr", or_null(bd_psnr(curve_of(ours, true), curve_of(theirs, true)))}};
}

Json describe(const Contest& contest, const CodecResult& result) {
  const auto frames = static_cast<double>(contest.frames);
  Json json{{"name", result.name},
            {"settings", result.settings},
            {"encode_fps", frames / mean_of(result, &CodecTrial::encode_s)},
            {"decode_fps", frames / mean_of(result, &CodecTrial::decode_s)}};
  for (const CodecTrial& trial : result.trials) {
    json["points"].push_back(
        {{"level", trial.level},
         {"bytes", trial.bytes},
         {"kbps", trial.bytes * 8e-3 * contest.format.frame_rate.value() / frames},
         {"psnr", trial.quality.psnr().all},
         {"ssim", trial.quality.ssim.all},
         {"encode_seconds", trial.encode_s},
         {"decode_seconds", trial.decode_s},
         {"worst_psnr", trial.worst_psnr}});
  }
  return json;
}

Json describe_crops(const Contest& contest) {
  const auto image = [&](const Picture& picture) {
    return image_data_url(encode_png(picture, contest.format.colour));
  };
  Json crops = Json::array(
      {Json{{"image", image(contest.showcase)}, {"label", "Original"}, {"figures", ""}}});
  for (const CodecResult& result : contest.results) {
    if (!result.at_equal_size) continue;
    const CodecTrial& trial = *result.at_equal_size;
    crops.push_back(
        {{"image", image(trial.crop)},
         {"label", result.name},
         {"figures", fmt::format("{} bytes, {:.2f} dB", trial.bytes, trial.quality.psnr().all)}});
  }
  return crops;
}

}  // namespace

Json as_json(const std::string& file, const Contest& contest) {
  Json json{{"file", file},
            {"frames", contest.frames},
            {"whole_video", !contest.shortened},
            {"width", contest.format.width},
            {"height", contest.format.height},
            {"notes", contest.notes},
            {"comparisons", Json::array()},
            {"codecs", Json::array()}};
  for (const CodecResult& result : contest.results) {
    json["codecs"].push_back(describe(contest, result));
    for (const CodecResult& other : contest.results) {
      if (result.ours && !other.ours) json["comparisons"].push_back(match(result, other));
    }
  }
  return json;
}

std::string as_table(const Json& json) {
  std::string text =
      fmt::format("{}: {}{} frames of {}x{}\n\n{:12}{:15}{:>10}{:>11}{:>13}{:>13}{:>13}\n",
                  json["file"].get<std::string>(), json["whole_video"] == true ? "" : "the first ",
                  json["frames"].dump(), json["width"].dump(), json["height"].dump(), "Codec",
                  "Against", "BD-rate", "BD-PSNR", "Encode time", "Decode time", "Worst frame");
  for (const Json& row : json["comparisons"]) {
    text += fmt::format("{:12}{:15}{:>10}{:>11}{:>13}{:>13}{:>13}\n",
                        row["codec"].get<std::string>(), row["against"].get<std::string>(),
                        figure(row["bd_rate"], "{:+.1f}%"), figure(row["bd_psnr"], "{:+.2f} dB"),
                        figure(row["encode_time_ratio"], "{:.2f}x"),
                        figure(row["decode_time_ratio"], "{:.2f}x"),
                        figure(row["worst_frame_bd_psnr"], "{:+.2f} dB"));
  }
  return text +
         "\nA negative BD-rate means that kdt needs fewer bits; a time under 1x, that it is "
         "faster.\n";
}

void write_csv(const Json& json, std::ostream& stream) {
  std::vector<std::string> columns{"codec"};
  for (const auto& item : json["codecs"][0]["points"][0].items()) columns.push_back(item.key());
  CsvWriter csv(stream, columns);
  for (const Json& codec : json["codecs"]) {
    for (const Json& point : codec["points"]) {
      csv.text(codec["name"].get<std::string>());
      for (const Json& value : point) csv.number(value.get<double>(), 6);
      csv.end_row();
    }
  }
}

std::string as_page(const Contest& contest, const Json& json, bool with_pictures) {
  Json fields = json;
  for (Json& row : fields["comparisons"]) {
    row["lost"] = row["verdict"].get<std::string>().find(" loses to ") != std::string::npos;
    row["bd_rate"] = figure(row["bd_rate"], "{:+.1f}%");
    for (const char* key : {"bd_psnr", "worst_frame_bd_psnr"})
      row[key] = figure(row[key], "{:+.2f} dB");
    for (const char* key : {"encode_time_ratio", "decode_time_ratio"})
      row[key] = figure(row[key], "{:.2f}×");
  }
  for (Json& codec : fields["codecs"]) {
    for (const char* key : {"encode_fps", "decode_fps"}) codec[key] = figure(codec[key], "{:.1f}");
  }
  fields["with_pictures"] = with_pictures;
  if (with_pictures) fields["crops"] = describe_crops(contest);
  fields["crop_frame"] = contest.showcase_frame;
  return report::render_page("compare", "Codecs on " + json["file"].get<std::string>(), fields,
                             json_text(json, -1));
}

}  // namespace kdt::compare
