#include "traffic/network/network.h"

#include <fmt/core.h>
#include <opencv2/imgproc.hpp>

#include "traffic/detect/foreground.h"
#include "traffic/luma_weights.h"

namespace kdt::traffic {
namespace {

constexpr int coarsest_stride = 32;
constexpr int padding_level = 114;
constexpr int longest_input_side = 4096;
/// Small networks find a junction's cars best at about this size, but not in a picture that is
/// enlarged more than twice.
constexpr double wanted_side_px = 960;
constexpr double most_enlargement = 2;
/// What most networks are exported for.
const cv::Size usual_size(640, 640);

void check_inputs(const OnnxFile& file) {
  const Port& picture = file.inputs.front();
  const std::vector<std::int64_t>& shape = picture.shape;
  if (picture.element_type != 1) throw Error("its input is not of 32-bit floats");
  if (!shape.empty() && (shape.size() != 4 || shape[0] > 1 || (shape[1] != 3 && shape[1] != 0) ||
                         std::max(shape[2], shape[3]) > longest_input_side))
    throw Error("its input is not one picture of [1, 3, height, width]");
  const Port& last = file.inputs.back();
  const bool has_mask = last.name == "pixel_mask" && last.shape.size() == 3 &&
                        std::ranges::max(last.shape) <= longest_input_side;
  if (file.inputs.size() > (has_mask ? 2 : 1))
    throw Error(fmt::format("it wants the input \"{}\" besides the picture", last.name));
}

/// What each of the network's three planes is made of: a factor for Y, U and V, and an offset.
std::array<cv::Vec4f, 3> colour_recipe(const Frame& frame, Layout::Colours colours) {
  const float y = frame.colour.full_range ? 1 : 255.0f / 219;
  const float black = frame.colour.full_range ? 0 : -16 * y;
  const float c = frame.colour.full_range ? 1 : 255.0f / 224;
  const auto row = [&](float u, float v) {
    return cv::Vec4f(y, u * c, v * c, black - 128 * c * (u + v));
  };
  const auto [red, blue] = luma_weights(frame.colour, frame.picture->height());
  const float blue_gain = 2 * (1 - blue);
  const float red_gain = 2 * (1 - red);
  const float green = 1 - red - blue;
  std::array recipe{row(0, red_gain), row(-blue_gain * blue / green, -red_gain * red / green),
                    row(blue_gain, 0)};
  if (colours == Layout::Colours::bgr_bytes) std::swap(recipe[0], recipe[2]);
  return recipe;
}

/// The factor and offset from a level of 0 to 255 to what the network takes.
std::pair<float, float> level_scale(Layout::Colours colours, int plane) {
  constexpr std::array imagenet_mean{0.485f, 0.456f, 0.406f};
  constexpr std::array imagenet_deviation{0.229f, 0.224f, 0.225f};
  if (colours == Layout::Colours::bgr_bytes) return {1, 0};
  if (colours == Layout::Colours::unit_rgb) return {1.0f / 255, 0};
  return {1 / (255 * imagenet_deviation[plane]), -imagenet_mean[plane] / imagenet_deviation[plane]};
}

cv::Mat1b resized(cv::Mat1b plane, cv::Size size) {
  // Exact halving is several times as quick as averaging areas of any other size.
  while (plane.cols >= 2 * size.width && plane.rows >= 2 * size.height) {
    cv::Mat1b half;
    cv::resize(plane(cv::Rect(0, 0, plane.cols & ~1, plane.rows & ~1)), half, plane.size() / 2, 0,
               0, cv::INTER_AREA);
    plane = half;
  }
  cv::Mat1b result;
  if (plane.size() != size) cv::resize(plane, result, size, 0, 0, cv::INTER_LINEAR);
  return result.empty() ? plane : result;
}

}  // namespace

cv::Size wanted_input(const Scene& scene) {
  const cv::Size2d shown(scene.width * scene.pixel_aspect, scene.height);
  const cv::Size2d size =
      shown * std::min(most_enlargement, wanted_side_px / std::max(shown.width, shown.height));
  const auto padded = [](double side) {
    return std::max(cvCeil(side / coarsest_stride - 1e-6), 1) * coarsest_stride;
  };
  return {padded(size.width), padded(size.height)};
}

Network::Network(const std::string& path, cv::Size wanted, const NetworkOptions& options)
    : names_(options.classes) {
  const OnnxFile file = OnnxFile::read(path);
  file_bytes_ = file.bytes.size();
  std::vector<MakeEngine> engines{make_opencv_engine};
  if (has_onnx_runtime()) {
    engines.insert(engines.begin(), [&](const OnnxFile& model) {
      return make_onnx_runtime_engine(model, options.threads);
    });
  }
  std::string problem;
  for (const MakeEngine& make_engine : engines) {
    try {
      check_inputs(file);
      start(file, make_engine, wanted);
      break;
    } catch (const Error& error) {
      if (problem.empty()) problem = error.what();
    }
  }
  if (!engine_) {
    throw Error(fmt::format("{}: {}; export a YOLO or DETR detector with 32-bit weights{}", path,
                            problem,
                            has_onnx_runtime() ? "" : " at opset 12, or install ONNX Runtime"));
  }
  if (options.warn && !has_onnx_runtime()) {
    options.warn(path +
                 ": ONNX Runtime is not installed, so OpenCV runs this, several times slower; see "
                 "docs/detection.md");
  } else if (options.warn && !problem.empty()) {
    options.warn(fmt::format("{}: {}; so OpenCV runs it, several times slower", path, problem));
  }
  if (names_.empty()) names_ = coco_road_users(layout_.classes > 0 ? layout_.classes : 80);
  if (!names_.empty() && layout_.classes > 0 && std::ssize(names_) != layout_.classes) {
    throw Error(fmt::format("{}: the model has {} classes, but {} were named", path,
                            layout_.classes, names_.size()));
  }
}

Layout Network::probe(Engine& engine, cv::Size size) {
  input_.assign(std::size_t{3} * size.area(), 0);
  const std::vector<Output> outputs = engine.run(input_, size.width, size.height);
  if (const auto layout =
          recognise_layout(outputs, size.width, size.height, static_cast<int>(names_.size())))
    return *layout;
  if (outputs.empty()) throw Error("it has no output of 32-bit floats");
  throw Error(fmt::format(
      "its output of {} by {} is not that of YOLOX, of Ultralytics' networks or of a DETR",
      outputs[0].rows, outputs[0].columns));
}

void Network::start(const OnnxFile& file, const MakeEngine& make_engine, cv::Size wanted) {
  const std::vector<std::int64_t>& shape = file.inputs.front().shape;
  const bool declared = !shape.empty() && shape[2] > 0 && shape[3] > 0;
  std::unique_ptr<Engine> first = make_engine(file);
  size_ = declared ? cv::Size(static_cast<int>(shape[3]), static_cast<int>(shape[2])) : usual_size;
  layout_ = probe(*first, size_);
  engine_ = std::move(first);
  // Only raw YOLOX has no grid built in, and so is right at sizes that it does not declare.
  // RT-DETR's kind is trained on the usual square alone.
  const bool wants_square = layout_.stretches && layout_.colours == Layout::Colours::unit_rgb;
  if (declared ? layout_.boxes != Layout::Boxes::in_cells : wants_square) return;
  std::unique_ptr<Engine> engine;
  try {
    if (declared) engine = make_engine(file.with_open_size());
    if (probe(engine ? *engine : *engine_, wanted).boxes != layout_.boxes) return;
  } catch (const Error&) {
    return;
  }
  if (engine) engine_ = std::move(engine);
  size_ = wanted;
  flexible_ = true;
}

void Network::fill_input(const Frame& frame, const cv::Rect& part, const cv::Rect& used,
                         cv::Size input) {
  Planes planes;
  for (int plane = 0; plane < 3; ++plane) {
    const int step = plane == 0 ? 1 : 2;
    const cv::Rect area(part.x / step, part.y / step, (part.width + step - 1) / step,
                        (part.height + step - 1) / step);
    planes[plane] = resized(as_mat(frame.picture->planes[plane])(area), used.size());
  }
  input_.resize(std::size_t{3} * input.area());
  const auto recipe = colour_recipe(frame, layout_.colours);
  for (int plane = 0; plane < 3; ++plane) {
    const auto [factor, offset] = level_scale(layout_.colours, plane);
    const cv::Vec4f& weights = recipe[plane];
    for (int row = 0; row < input.height; ++row) {
      float* __restrict out = &input_[(std::size_t{1} * plane * input.height + row) * input.width];
      const bool in_picture = row >= used.y && row < used.br().y;
      if (!in_picture || used.width < input.width)
        std::fill_n(out, input.width, padding_level * factor + offset);
      if (!in_picture) continue;
      const std::uint8_t* y = planes[0][row - used.y];
      const std::uint8_t* u = planes[1][row - used.y];
      const std::uint8_t* v = planes[2][row - used.y];
      for (int x = 0; x < used.width; ++x) {
        const float level = weights[0] * y[x] + weights[1] * u[x] + weights[2] * v[x] + weights[3];
        out[used.x + x] = std::min(std::max(level, 0.0f), 255.0f) * factor + offset;
      }
    }
  }
}

std::vector<Detection> Network::look(const Frame& frame, const cv::Rect& part, double pixel_aspect,
                                     cv::Size input) {
  const double scale =
      std::min(input.width / (part.width * pixel_aspect), 1.0 * input.height / part.height);
  const cv::Size used =
      layout_.stretches
          ? input
          : cv::Size(std::clamp(cvRound(part.width * pixel_aspect * scale), 1, input.width),
                     std::clamp(cvRound(part.height * scale), 1, input.height));
  // Each family is padded as it was in training: Ultralytics' all round, and YOLOX below and right.
  const bool centred = layout_.colours == Layout::Colours::unit_rgb;
  const cv::Point corner = centred ? cv::Point(input - used) / 2 : cv::Point();
  fill_input(frame, part, {corner, used}, input);
  std::vector<Detection> found = decode(engine_->run(input_, input.width, input.height), layout_,
                                        input.width, input.height, names_);
  const Point factor{1.0 * part.width / used.width, 1.0 * part.height / used.height};
  for (Detection& detection : found) {
    const auto [left, top, right, bottom] =
        moved(detection.box, {-1.0 * corner.x, -1.0 * corner.y});
    detection.box =
        intersection(moved({left * factor.x, top * factor.y, right * factor.x, bottom * factor.y},
                           {1.0 * part.x, 1.0 * part.y}),
                     box_of(part));
  }
  std::erase_if(found, [](const Detection& detection) { return area(detection.box) <= 0; });
  return found;
}

}  // namespace kdt::traffic
