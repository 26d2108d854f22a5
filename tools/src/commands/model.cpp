#include <algorithm>

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "kdt/models.h"
#include "kdt_support/json.h"

namespace kdt::cli {
namespace {

std::string as_json(const std::vector<Model>& models) {
  Json list = Json::array();
  for (const Model& model : models) {
    list.push_back({{"name", model.name},
                    {"licence", model.licence},
                    {"installed", model.installed},
                    {"recommended", model.recommended}});
  }
  return json_text(list);
}

std::string as_text(const std::vector<Model>& models) {
  std::size_t name_width = 0;
  std::size_t licence_width = 0;
  for (const Model& model : models) {
    name_width = std::max(name_width, model.name.size());
    licence_width = std::max(licence_width, model.licence.size());
  }
  std::string text;
  for (const Model& model : models) {
    text += fmt::format("{:{}}  {:{}}  {}{}\n", model.name, name_width, model.licence,
                        licence_width, model.installed ? "installed" : "not installed",
                        model.recommended ? ", recommended" : "");
  }
  return text;
}

std::string progress_text(std::int64_t bytes, std::optional<std::int64_t> total_bytes) {
  const auto megabytes = [](std::int64_t count) { return static_cast<double>(count) / 1e6; };
  if (!total_bytes) return fmt::format("{:.1f} MB", megabytes(bytes));
  return fmt::format("{:.1f} of {:.1f} MB  {}%", megabytes(bytes), megabytes(*total_bytes),
                     100 * bytes / *total_bytes);
}

class ModelCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Lists the networks that kdt overlay --model can use by name, or downloads one. They are "
        "kept in the folder that KDT_MODELS names, or else in ~/.cache/kdt/models.");
    options.value("", "ACTION", action_, "what to do").required().choices = {"list", "get"};
    options.value("", "NAME", name_,
                  "what to get: a listed name, or OWNER/REPO/FILE.onnx on Hugging Face");
    options.flag("json", json_, "print the list as JSON");
    options.example("See what there is:", "kdt model list");
    options.example("Get the recommended detector:", "kdt model get yolox_nano");
  }

  void run(Context& context) override { action_ == "list" ? list(context) : get(context); }

 private:
  void list(const Context& context) const {
    if (!name_.empty()) throw UsageError("one argument too many: " + name_);
    const std::vector<Model> models = list_models();
    context.print(json_ ? as_json(models) : as_text(models));
    if (!json_) context.summarise(fmt::format("\nModels are kept in {}\n", models_folder()));
  }

  void get(const Context& context) const {
    if (name_.empty()) throw UsageError("NAME is missing; kdt model list gives the names");
    if (json_) throw UsageError("--json is for kdt model list");
    Model model = look_up_model(name_);
    const bool fetches = !model.installed || context.common().force;
    if (fetches) model = fetch(context, model);
    context.summarise(fmt::format("{}: {} as {}\nLicence: {}\n", model.name,
                                  fetches ? "installed" : "already installed", model.path,
                                  model.licence));
  }

  static Model fetch(const Context& context, const Model& model) {
    std::string shown;
    const auto show = [&](std::int64_t bytes, std::optional<std::int64_t> total_bytes) {
      const std::string text = progress_text(bytes, total_bytes);
      if (!context.common().quiet && text != shown) show_status(shown = text);
    };
    // Ctrl-C then removes the part that has come.
    finish_on_signal();
    return fetch_model(model, {show, Context::interrupted});
  }

  std::string action_;
  std::string name_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_model_command() { return std::make_unique<ModelCommand>(); }

}  // namespace kdt::cli
