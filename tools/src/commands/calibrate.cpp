#include <algorithm>
#include <cmath>
#include <filesystem>
#include <ostream>

#include <fmt/core.h>

#include "cli/anonymise.h"
#include "cli/auto_calibration.h"
#include "cli/command.h"
#include "cli/ground_input.h"
#include "cli/recording.h"
#include "kdt/scene.h"
#include "kdt_support/address.h"
#include "kdt_support/file.h"
#include "kdt_support/pictures.h"
#include "kdt_support/text_input.h"
#include "report/page.h"

namespace kdt::cli {
namespace {

/// A camera that has answered and then stays away for this long has no picture to give.
constexpr double give_up_s = 10;

bool holds_json(const std::string& path) {
  // A pipe can be read only once.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  TextInput input(path);
  const std::string_view start = input.peek(256);
  const std::size_t first = start.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos && start[first] == '{';
}

std::string residual_table(const Scene& scene, const CalibrationFit& fit) {
  std::string text = "Point  Pixel            Residual\n";
  double sum_m = 0;
  for (std::size_t i = 0; i < scene.points.size(); ++i) {
    const SurveyPoint& point = scene.points[i];
    const std::string pixel = fmt::format("{:.0f}, {:.0f}", point.pixel.x, point.pixel.y);
    text += fmt::format("{:5}  {:15} {:7.2f} m", i + 1, pixel, fit.residuals_m[i]);
    if (!point.name.empty()) text += "  " + point.name;
    text += fit.outlier == i ? "  likely outlier, left out\n" : "\n";
    if (fit.outlier != i) sum_m += fit.residuals_m[i];
  }
  const std::size_t used = scene.points.size() - (fit.outlier ? 1 : 0);
  text +=
      fmt::format("Mean residual {:.2f} m over {} points", sum_m / static_cast<double>(used), used);
  const double distortion = fit.calibration.distortion;
  text += distortion != 0 ? fmt::format(", with a lens distortion of {:.3f}\n", distortion) : "\n";
  if (used == 4) text += "Four points always fit exactly; add more to have them checked.\n";
  return text;
}

class CalibrateCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Ties a camera's picture to the ground, so that kdt overlay can measure in metres. By "
        "itself it writes a web page on which to click points, counting lines, zones, masks, "
        "privacy areas and obstacles. With --points it fits the ground plane, and with --auto it "
        "estimates that from the traffic; both write the scene, and draw a grid to check it by.");
    options.argument("VIDEO...", inputs_, "a video's files or folder, or a camera's address");
    options
        .value("output,o", "FILE", output_,
               "the page (.html), or with --points or --auto the scene (.json)")
        .required();
    options
        .value("points", "FILE", points_,
               "a table of pixel_x, pixel_y and either x, y or latitude, longitude; or a scene "
               "saved by the page")
        .input();
    options
        .value("scene", "FILE", scene_file_,
               "a scene to start from, keeping its lines, areas and known lengths")
        .input();
    options.value("picture", "FILE", picture_,
                  "where the grid is drawn, .jpg or .png (default: beside the scene)");
    options.custom(
        "at", "TIME", [this](const std::string& text) { at_s_ = parse_seconds(text); },
        "use the frame at this time instead of the first");
    auto_.declare(options);
    declare_anonymise(options, anonymise_);
    declare_certificates(options, camera_);
    options.example("Click the points in a browser:", "kdt calibrate camera.mp4 -o calibrate.html");
    options.example("Fit surveyed points:",
                    "kdt calibrate camera.mp4 --points points.csv -o scene.json");
    options.example("Without a survey:",
                    "kdt calibrate camera.mp4 --auto --camera-height 8 -o scene.json");
  }

  void run(Context& context) override {
    const bool to_page = is_page(output_);
    auto_.prepare(context);
    if (auto_.wanted && !points_.empty()) throw UsageError("give --points or --auto, not both");
    const bool fits = auto_.wanted || !points_.empty();
    if (!fits && !to_page && output_ != "-") {
      throw UsageError(
          "without --points or --auto the output is a page to click them on; name it NAME.html");
    }
    if (fits && to_page)
      throw UsageError("with --points or --auto the output is a scene; name it NAME.json");
    if (!fits && !picture_.empty()) throw UsageError("--picture needs --points or --auto");
    if (const std::string type = extension_of(picture_);
        !picture_.empty() && type != ".png" && type != ".jpg" && type != ".jpeg") {
      throw UsageError("--picture must be a .jpg or a .png");
    }
    const bool points_are_scene = !points_.empty() && holds_json(points_);
    if (points_are_scene && !scene_file_.empty())
      throw UsageError("--points is a scene already, so leave out --scene");
    const std::string& scene_file = points_are_scene ? points_ : scene_file_;

    const std::optional<Recording> files = context.find_recording(inputs_);
    name_ = files ? files->name() : shown_name(inputs_.front());
    auto video = files ? context.open_video(*files, false)
                       : context.open_video(inputs_.front(), false, camera_);
    Scene scene = scene_for(scene_file, video->format());
    if (anonymise_) {
      video = anonymised_input(std::move(video), files,
                               scene_file.empty() ? std::nullopt : std::optional(scene));
    }
    const Frame frame = read_frame(std::move(video));
    if (!fits) {
      write_page(context, frame, scene);
      return;
    }
    if (!auto_.wanted && !points_are_scene) read_survey(points_, scene);
    write_scene(context, frame, scene, files);
  }

 private:
  Frame read_frame(std::unique_ptr<VideoSource> video) const {
    while (std::optional<Frame> frame = video->next()) {
      if (static_cast<double>(frame->time_us + std::max<std::int64_t>(frame->duration_us, 1)) >
          at_s_ * 1e6)
        return *frame;
    }
    throw Error(fmt::format("{}: it has no frame at {:g} s", name_, at_s_));
  }

  /// Its points may be wrong, since this is where they are corrected.
  static Scene scene_for(const std::string& path, const VideoFormat& format) {
    Scene scene = path.empty() ? Scene{format.width, format.height}
                               : read_unchecked_scene(path, Context::warn);
    scene.pixel_aspect = format.pixel_aspect.value();
    try {
      return resized(std::move(scene), format.width, format.height);
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", path, error.what()));
    }
  }

  void write_page(Context& context, const Frame& frame, const Scene& scene) const {
    const Json fields{{"video", name_},
                      {"picture", image_data_url(encode_jpeg(*frame.picture, frame.colour, 2))}};
    const Json data{{"scene", Json::parse(scene_text(scene))},
                    {"pixel_aspect", scene.pixel_aspect}};
    context.output(output_).stream()
        << report::render_page("calibrate", "Calibrate " + name_, fields, json_text(data, -1));
    context.commit();
    context.summarise(
        fmt::format("Open {} in a browser, click the points and save the scene.\n", output_));
  }

  CalibrationFit fit_points(const Scene& scene) const {
    CalibrationFit fit;
    about_file(points_, [&] { fit = calibrate(scene); });
    for (const std::string& doubt : doubts_about(scene, fit)) Context::warn(points_ + ": " + doubt);
    return fit;
  }

  void write_scene(Context& context, const Frame& frame, Scene& scene,
                   const std::optional<Recording>& files) {
    OutputFile& scene_file = context.output(output_);
    if (picture_.empty() && output_ != "-" && !output_.starts_with("/dev/")) {
      picture_ = std::filesystem::path(output_).replace_extension(".jpg").string();
    }
    OutputFile* picture_file = picture_.empty() ? nullptr : &context.output(picture_);
    CalibrationFit fit;
    std::string findings;
    if (auto_.wanted) {
      const GroundEstimate estimate =
          auto_.estimate(context, files, inputs_.front(), camera_, scene);
      fit.calibration = estimate.calibration;
      findings = estimate_text(estimate);
    } else {
      fit = fit_points(scene);
      findings = residual_table(scene, fit);
    }
    scene.calibration = fit.calibration;
    scene_file.stream() << scene_text(scene);
    if (picture_file) {
      const Picture picture = calibration_picture(frame, scene, fit);
      picture_file->stream() << (extension_of(picture_) == ".png"
                                     ? encode_png(picture, frame.colour)
                                     : encode_jpeg(picture, frame.colour));
    }
    context.commit();
    context.print(findings);
    if (picture_file)
      context.summarise(
          fmt::format("Check that the grid in {} lies flat on the road.\n", picture_));
  }

  std::vector<std::string> inputs_;
  /// What messages and the page call them.
  std::string name_;
  CameraOptions camera_{.give_up_s = give_up_s};
  std::string output_;
  std::string points_;
  std::string scene_file_;
  std::string picture_;
  double at_s_ = 0;
  bool anonymise_ = false;
  AutoCalibration auto_;
};

}  // namespace

std::unique_ptr<Command> make_calibrate_command() { return std::make_unique<CalibrateCommand>(); }

}  // namespace kdt::cli
