#include <numbers>

#include <catch2/catch.hpp>

#include "harness.h"
#include "support/folder.h"
#include "traffic/boxes.h"
#include "traffic/network/road_users.h"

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

/// An output that is `constant`, plus `weight` times the mean of the input's first channel at
/// `sensitive`.
std::string layer(const std::string& name, int rows, int columns,
                  const std::vector<float>& constant, int sensitive, float weight) {
  const int count = rows * columns;
  std::vector<float> weights(3 * constant.size());
  weights.at(3 * sensitive) = weight;
  const std::string kernel =
      nested(5, nested(1, "kernel_shape") + number(8, 1) + number(8, 1) + number(20, 7));
  return node("Conv", {"mean", name + "_weights", name + "_constant"}, name + "_flat", kernel) +
         node("Reshape", {name + "_flat", name + "_shape"}, name) +
         tensor(name + "_weights", {count, 3, 1, 1}, weights) +
         tensor(name + "_constant", {count}, constant) +
         tensor<std::int64_t>(name + "_shape", {3}, {1, rows, columns}) +
         port(12, name, {1, rows, columns});
}

std::string model(const std::string& layers, const std::string& pooling = "GlobalAveragePool") {
  const std::string graph =
      node(pooling, {"in"}, "mean") + layers + port(11, "in", {1, 3, side, side});
  return number(1, 7) + nested(7, graph) + nested(8, number(2, 11));
}

std::string network(int rows, int columns, const std::vector<float>& constant, int sensitive,
                    float weight, const std::string& pooling = "GlobalAveragePool") {
  return model(layer("out", rows, columns, constant, sensitive, weight), pooling);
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

TEST_CASE("a wide picture is put in the middle of an Ultralytics network's declared square") {
  std::vector<float> output(84 * cells);
  for (const auto& [field, value] : {std::pair(0, 20.0f), {1, 32}, {2, 32}, {3, 16}, {6, 0.8f}})
    output[field * cells + 9] = value;
  const Folder folder;
  const auto detector = make_network_detector(
      folder.write("model.onnx", network(84, cells, output, 0, 0)), {2 * side, side});
  const std::vector<TrafficFrame> items{{{.picture = std::make_shared<Picture>(2 * side, side)}}};
  const auto found = through(*detector, items).at(0).detections.value_or(std::vector<Detection>());
  CHECK(overlap(found.at(0).box, {8, 16, 72, 48}) > 0.99);
}

TEST_CASE("a model that cannot be used says why") {
  using Catch::Contains;
  const std::vector<float> output(10);
  CHECK_THROWS_WITH(detect_in_red_picture("<html>"),
                    Contains("model.onnx") && Contains("not an ONNX model"));
  CHECK_THROWS_WITH(detect_in_red_picture(network(1, 10, output, 0, 0)),
                    Contains("not that of YOLOX"));
  CHECK_THROWS_WITH(detect_in_red_picture(network(1, 10, output, 0, 0, "Novelty")),
                    Contains("Novelty") && Contains("export"));
  CHECK_THROWS_WITH(make_network_detector("absent.onnx", {side, side}), Contains("no such file"));
}

TEST_CASE("Ultralytics' other exports are read too") {
  SECTION("with boxes as fractions") {
    std::vector<float> output(84 * cells);
    for (const auto& [field, value] : {std::pair(0, 20.0f), {1, 24}, {2, 32}, {3, 16}})
      output[field * cells + 9] = value / side;
    check_one_car(detect_in_red_picture(network(84, cells, output, 6 * cells + 9, 0.8f)));
  }
  SECTION("transposed") {
    std::vector<float> output(cells * 6);
    std::ranges::copy(std::array<float, 4>{20, 24, 32, 16}, output.begin() + 9 * 6);
    output[(cells - 1) * 6] = 48;
    check_one_car(detect_in_red_picture(network(cells, 6, output, 9 * 6 + 5, 0.8f),
                                        {.classes = {"", "car"}}));
  }
  SECTION("as a finished list") {
    const std::vector<float> output{4, 16, 36, 32, 0, 2, 40, 40, 50, 50, 0.9f, 9};
    check_one_car(detect_in_red_picture(network(2, 6, output, 4, 0.8f)));
  }
}

TEST_CASE("DETR and RT-DETR get their own colours, and their logits become scores") {
  const bool original = GENERATE(true, false);
  const int classes = original ? 92 : 80;
  const int car = original ? 3 : 2;
  std::vector<float> logits(3 * classes, -20);
  // With these, a red of 1, or of (1 - 0.485) / 0.229 when standardised, gives a score of 0.8.
  for (int query = 0; original && query < 3; ++query) logits[query * classes + 91] = 5;
  logits[car] = original ? 5 + 2.858f - 2 * 2.249f : 1.386f - 2;
  const std::vector<float> boxes{20.0f / side, 24.0f / side, 0.5f, 0.25f, 0, 0, 0, 0, 0, 0, 0, 0};
  check_one_car(detect_in_red_picture(
      model(layer("logits", 3, classes, logits, car, 2) + layer("pred_boxes", 3, 4, boxes, 0, 0))));
}

TEST_CASE("a network that finds nobody says so") {
  std::string warnings;
  const auto onnx = network(cells, 85, std::vector<float>(cells * 85), 0, 0);
  detect_in_red_picture(onnx, {.warn = [&](const std::string& message) { warnings += message; }});
  CHECK_THAT(warnings, Catch::Contains("model.onnx: it has found no road user"));
}

TEST_CASE("overlapping boxes become one, a rider joins the bicycle, and a passenger is nobody") {
  const auto found = road_users_among({{{70, 80, 130, 120}, 0.9, "car"},
                                       {{72, 79, 132, 121}, 0.7, "truck"},
                                       {{280, 95, 320, 125}, 0.5, "bicycle"},
                                       {{290, 70, 310, 120}, 0.8, "pedestrian"},
                                       {{400, 50, 600, 150}, 0.45, "bus"},
                                       {{450, 70, 470, 95}, 0.6, "pedestrian"},
                                       {{560, 80, 575, 120}, 0.4, "pedestrian"}});
  REQUIRE(found.size() == 4);
  CHECK(found[0].kind == "car");
  CHECK(found[1].kind == "bicycle");
  CHECK(found[1].box.top == 70);
  CHECK(found[2].kind == "bus");
  CHECK(found[3].box.left == 560);
}
