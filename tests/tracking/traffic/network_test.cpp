#include <numbers>

#include <catch2/catch.hpp>

#include "harness.h"
#include "support/folder.h"
#include "traffic/boxes.h"
#include "traffic/detect/yolo.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;

namespace {

// Just enough of Protocol Buffers to write an ONNX file.

std::string varint(std::uint64_t value) {
  std::string bytes;
  for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
  return bytes + static_cast<char>(value);
}
std::string number(int field, std::uint64_t value) { return varint(field << 3) + varint(value); }
std::string nested(int field, const std::string& bytes) {
  return varint(field << 3 | 2) + varint(bytes.size()) + bytes;
}

template <class Value>
std::string tensor(const std::string& name, const std::vector<int>& shape,
                   const std::vector<Value>& values) {
  std::string bytes;
  for (const int side : shape) bytes += number(1, side);
  const std::string raw(reinterpret_cast<const char*>(values.data()),
                        values.size() * sizeof(Value));
  return nested(5, bytes + number(2, std::is_same_v<Value, float> ? 1 : 7) + nested(8, name) +
                       nested(9, raw));
}

std::string port(int field, const std::string& name, const std::vector<int>& shape) {
  std::string sides;
  for (const int side : shape) sides += nested(1, number(1, side));
  return nested(field, nested(1, name) + nested(2, nested(1, number(1, 1) + nested(2, sides))));
}

std::string node(const std::string& type, const std::vector<std::string>& inputs,
                 const std::string& output, const std::string& attributes = "") {
  std::string bytes;
  for (const std::string& input : inputs) bytes += nested(1, input);
  return nested(1, bytes + nested(2, output) + nested(4, type) + attributes);
}

constexpr int side = 64;
constexpr int cells = 64 + 16 + 4;

/// A network whose output is `constant`, plus `weight` times the mean of the input's first channel
/// at `sensitive`.
std::string network(int rows, int columns, const std::vector<float>& constant, int sensitive,
                    float weight, const std::string& pooling = "GlobalAveragePool") {
  const int count = rows * columns;
  std::vector<float> weights(3 * constant.size());
  weights.at(3 * sensitive) = weight;
  const std::string kernel =
      nested(5, nested(1, "kernel_shape") + number(8, 1) + number(8, 1) + number(20, 7));
  const std::string graph =
      node(pooling, {"in"}, "mean") +
      node("Conv", {"mean", "weights", "constant"}, "flat", kernel) +
      node("Reshape", {"flat", "shape"}, "out") + tensor("weights", {count, 3, 1, 1}, weights) +
      tensor("constant", {count}, constant) +
      tensor<std::int64_t>("shape", {3}, {1, rows, columns}) + port(11, "in", {1, 3, side, side}) +
      port(12, "out", {1, rows, columns});
  return number(1, 7) + nested(7, graph) + nested(8, number(2, 11));
}

std::vector<Detection> detect_in_red_picture(const std::string& onnx,
                                             const NetworkOptions& options = {},
                                             bool bt709 = false) {
  const Folder folder;
  Picture red(side, side);
  // As FFmpeg codes pure red with each matrix.
  red.planes = {Plane(side, side, bt709 ? 63 : 81), Plane(side / 2, side / 2, bt709 ? 102 : 90),
                Plane(side / 2, side / 2, 240)};
  const auto detector =
      make_network_detector(folder.write("model.onnx", onnx), {side, side}, options);
  const std::vector<TrafficFrame> items{
      {{.picture = std::make_shared<Picture>(red),
        .colour = {.matrix = bt709 ? std::uint8_t{1} : std::uint8_t{6}}}}};
  return through(*detector, items).at(0).detections.value_or(std::vector<Detection>());
}

void check_one_car(const std::vector<Detection>& found) {
  REQUIRE(found.size() == 1);
  CHECK(found[0].kind == "car");
  CHECK(found[0].score == Approx(0.8).margin(0.03));
  CHECK(overlap(found[0].box, {4, 16, 36, 32}) > 0.99);
}

}  // namespace

// In each of these the score is right only if the colours reach the network in its own order and
// scale.

TEST_CASE("a YOLOX network gets BGR and has its cells decoded") {
  std::vector<float> output(cells * 85);
  // The second cell of the second row at a stride of 16.
  const int start = (64 + 5) * 85;
  std::ranges::copy(
      std::array{0.25f, 0.5f, std::numbers::ln2_v<float>, 0.0f, 1.0f, 0.0f, 0.0f, 0.8f},
      output.begin() + start);
  check_one_car(detect_in_red_picture(network(cells, 85, output, start + 7, -0.01f)));
}

TEST_CASE("a YOLOv5 network gets RGB from 0 to 1, whatever the video's matrix") {
  std::vector<float> output(3 * cells * 85);
  std::ranges::copy(std::array<float, 5>{20, 24, 32, 16, 1}, output.begin() + 200 * 85);
  check_one_car(detect_in_red_picture(network(3 * cells, 85, output, 200 * 85 + 7, 0.8f), {},
                                      GENERATE(false, true)));
}

TEST_CASE("a YOLOv8 network is read by columns, with its own classes") {
  std::vector<float> output(6 * cells);
  for (const auto& [field, value] : {std::pair(0, 20.0f), {1, 24}, {2, 32}, {3, 16}, {4, 0.99f}})
    output[field * cells + 9] = value;
  const std::string onnx = network(6, cells, output, 5 * cells + 9, 0.8f);
  check_one_car(detect_in_red_picture(onnx, {.classes = {"", "car"}}));
  CHECK_THROWS_WITH(detect_in_red_picture(onnx, {.classes = {"car"}}),
                    Catch::Contains("has 2 classes"));
}

TEST_CASE("a model that cannot be used says why") {
  using Catch::Contains;
  const std::vector<float> output(10);
  CHECK_THROWS_WITH(detect_in_red_picture("<html>"),
                    Contains("model.onnx") && Contains("not an ONNX model"));
  CHECK_THROWS_WITH(detect_in_red_picture(network(1, 10, output, 0, 0)),
                    Contains("not that of YOLOX"));
  CHECK_THROWS_WITH(detect_in_red_picture(network(1, 10, output, 0, 0, "Novelty")),
                    Contains("Novelty") && Contains("opset"));
  CHECK_THROWS_WITH(make_network_detector("absent.onnx", {side, side}), Contains("No such file"));
}

TEST_CASE("overlapping boxes become one, and a rider joins the bicycle") {
  std::vector<float> output;
  const auto add = [&](float x, float y, float width, float height, int kind, float score) {
    output.insert(output.end(), {x, y, width, height, 1});
    output.resize(output.size() + 80);
    output[output.size() - 80 + kind] = score;
  };
  add(100, 100, 60, 40, 2, 0.9f);
  add(102, 100, 60, 42, 7, 0.7f);
  add(300, 110, 40, 30, 1, 0.5f);
  add(300, 95, 20, 50, 0, 0.8f);
  add(500, 100, 20, 20, 9, 0.9f);
  const auto found =
      decode_detections(output, {YoloLayout::Family::yolov5, 640, 640, 5, 80}, coco_road_users());
  REQUIRE(found.size() == 2);
  CHECK(found[0].kind == "car");
  CHECK(found[1].kind == "bicycle");
  CHECK(found[1].box.top == 70);
}
