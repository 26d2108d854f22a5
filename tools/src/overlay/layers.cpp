#include "overlay/layers.h"

#include <fmt/core.h>

namespace kdt::cli {
namespace {

struct NamedLayer {
  std::string_view name;
  bool Layers::* member;
};

constexpr auto named_layers = std::to_array<NamedLayer>({
    {"users", &Layers::users},
    {"classes", &Layers::classes},
    {"ids", &Layers::ids},
    {"speeds", &Layers::speeds},
    {"trails", &Layers::trails},
    {"graph", &Layers::graph},
    {"hazards", &Layers::hazards},
    {"conflicts", &Layers::conflicts},
    {"lines", &Layers::lines},
    {"zones", &Layers::zones},
    {"incidents", &Layers::incidents},
    {"plan", &Layers::plan},
    {"counts", &Layers::counts},
    {"clock", &Layers::clock},
    {"legend", &Layers::legend},
});

std::string layer_names() {
  std::string names;
  for (const NamedLayer& layer : named_layers)
    names += fmt::format("{}{}", names.empty() ? "" : ", ", layer.name);
  return names;
}

void apply(const std::string& word, Layers& layers) {
  if (word == "plain") {
    layers.classes = layers.conflicts = layers.counts = layers.clock = layers.legend = true;
    layers.incidents = true;
    return;
  }
  bool known = word == "none";
  for (const auto& [name, member] : named_layers) {
    const bool is_added = word == name || (word == "engineer" && Layers{}.*member);
    if (!is_added && word != fmt::format("no-{}", name)) continue;
    layers.*member = is_added;
    known = true;
  }
  if (!known) {
    throw UsageError(
        fmt::format("expected plain, engineer, none, or some of {}, with commas", layer_names()));
  }
}

Layers parse_layers(const std::string& text) {
  const std::vector<std::string> words = split_list(text);
  Layers layers;
  // A list that begins by taking away starts from the default.
  if (!words.front().starts_with("no-")) {
    for (const NamedLayer& layer : named_layers) layers.*layer.member = false;
  }
  for (const std::string& word : words) apply(word, layers);
  return layers;
}

}  // namespace

void declare_layers(Options& options, Layers& layers) {
  options
      .custom(
          "layers", "LIST", [&layers](const std::string& text) { layers = parse_layers(text); },
          fmt::format("what is drawn: the preset plain, engineer or none, and any of {}; "
                      "no-NAME leaves one out",
                      layer_names()))
      .default_text = "engineer";
}

}  // namespace kdt::cli
