// ONNX Runtime is loaded when a network is first used, so kdt builds and starts without it. Its C
// interface is a table of functions to which versions only add, so no header is needed.

#include <array>
#include <cstdlib>
#include <functional>
#include <numeric>

#include <dlfcn.h>

#include "kdt/error.h"
#include "traffic/network/engine.h"

namespace kdt::traffic {
namespace {

constexpr std::uint32_t api_version = 14;

/// Places in the table, OrtApi.
enum class Call : std::uint8_t {
  get_error_message = 2,
  create_env = 3,
  disable_telemetry_events = 6,
  create_session_from_array = 8,
  run = 9,
  create_session_options = 10,
  set_intra_op_num_threads = 24,
  create_tensor_with_data = 49,
  get_tensor_mutable_data = 51,
  get_dimensions_count = 61,
  get_dimensions = 62,
  get_tensor_type_and_shape = 65,
  create_cpu_memory_info = 69,
  release_env = 92,
  release_status = 93,
  release_memory_info = 94,
  release_session = 95,
  release_value = 96,
  release_tensor_type_and_shape = 99,
  release_session_options = 100,
  add_session_config_entry = 130,
};

constexpr int log_fatal_only = 4;
constexpr int float_type = 1;
constexpr int int64_type = 7;

std::vector<std::string> library_paths() {
  // NOLINTBEGIN(concurrency-mt-unsafe): kdt never changes its environment.
  if (const char* named = std::getenv("KDT_ONNXRUNTIME")) return {named};
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  // NOLINTEND(concurrency-mt-unsafe)
  std::vector<std::string> paths{"libonnxruntime.so.1"};
  if (cache || home) {
    paths.insert(paths.begin(), (cache ? cache : std::string(home) + "/.cache") +
                                    std::string("/kdt/libonnxruntime.so"));
  }
  return paths;
}

/// Null if the library is absent or too old.
void* const* api() {
  static void* const* const table = []() -> void* const* {
    using GetApi = void* const* (*)(std::uint32_t);
    for (const std::string& path : library_paths()) {
      void* library = ::dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
      void* get_base = library ? ::dlsym(library, "OrtGetApiBase") : nullptr;
      if (get_base) return (*reinterpret_cast<const GetApi* (*)()>(get_base)())(api_version);
    }
    return nullptr;
  }();
  return table;
}

/// The arguments must have the sizes of the function's own.
template <class Result, class... Arguments>
Result invoke(Call function, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(api()[static_cast<int>(function)])(
      arguments...);
}

template <class... Arguments>
void check(Call function, Arguments... arguments) {
  void* status = invoke<void*>(function, arguments...);
  if (!status) return;
  std::string cause = invoke<const char*>(Call::get_error_message, status);
  invoke<void>(Call::release_status, status);
  constexpr std::size_t longest_cause = 300;
  throw Error("ONNX Runtime: " + cause.substr(0, std::min(cause.find('\n'), longest_cause)));
}

struct Release {
  void operator()(void* object) const { invoke<void>(function, object); }
  Call function;
};
using Handle = std::unique_ptr<void, Release>;

/// For a function whose last argument receives a new object.
template <class... Arguments>
Handle create(Call function, Call release, Arguments... arguments) {
  void* object = nullptr;
  check(function, arguments..., &object);
  return {object, {release}};
}

class OnnxRuntimeEngine final : public Engine {
 public:
  OnnxRuntimeEngine(const OnnxFile& file, int threads)
      : inputs_(file.inputs),
        environment_(create(Call::create_env, Call::release_env, log_fatal_only, "kdt")),
        memory_(create(Call::create_cpu_memory_info, Call::release_memory_info, 1, 0)) {
    check(Call::disable_telemetry_events, environment_.get());
    const Handle options = create(Call::create_session_options, Call::release_session_options);
    check(Call::set_intra_op_num_threads, options.get(), threads);
    // Idle threads would take the cores from the other stages.
    check(Call::add_session_config_entry, options.get(), "session.intra_op.allow_spinning", "0");
    session_ = create(Call::create_session_from_array, Call::release_session, environment_.get(),
                      file.bytes.data(), file.bytes.size(), options.get());
    for (const Port& output : file.outputs) {
      if (output.element_type == float_type) output_names_.push_back(output.name);
    }
  }

  std::vector<Output> run(std::span<float> picture, int width, int height) override {
    std::vector<Handle> tensors;
    tensors.push_back(tensor_of(picture, {1, 3, height, width}, float_type));
    // The only other input that is accepted is DETR's mask of the pixels that are not padding.
    if (inputs_.size() > 1) {
      std::vector<std::int64_t> shape{1, height, width};
      for (const int side : {1, 2})
        shape[side] = inputs_[1].shape[side] > 0 ? inputs_[1].shape[side] : shape[side];
      mask_.assign(shape[1] * shape[2], 1);
      tensors.push_back(tensor_of(std::span(mask_), shape, int64_type));
    }
    std::vector<const char*> names;
    std::vector<void*> values;
    for (std::size_t i = 0; i < tensors.size(); ++i) {
      names.push_back(inputs_[i].name.c_str());
      values.push_back(tensors[i].get());
    }
    for (const std::string& name : output_names_) names.push_back(name.c_str());
    results_.clear();
    std::vector<void*> results(output_names_.size());
    check(Call::run, session_.get(), nullptr, names.data(), values.data(), values.size(),
          names.data() + values.size(), results.size(), results.data());
    for (void* result : results) results_.emplace_back(result, Release{Call::release_value});
    std::vector<Output> outputs;
    outputs.reserve(results.size());
    for (std::size_t i = 0; i < results.size(); ++i)
      outputs.push_back(output_of(output_names_[i], results[i]));
    return outputs;
  }

 private:
  template <class Value>
  Handle tensor_of(std::span<Value> values, const std::vector<std::int64_t>& shape,
                   int type) const {
    return create(Call::create_tensor_with_data, Call::release_value, memory_.get(), values.data(),
                  values.size_bytes(), shape.data(), shape.size(), type);
  }

  static Output output_of(const std::string& name, void* tensor) {
    const Handle info =
        create(Call::get_tensor_type_and_shape, Call::release_tensor_type_and_shape, tensor);
    std::size_t sides = 0;
    check(Call::get_dimensions_count, info.get(), &sides);
    std::vector<std::int64_t> shape(sides);
    check(Call::get_dimensions, info.get(), shape.data(), sides);
    float* values = nullptr;
    check(Call::get_tensor_mutable_data, tensor, &values);
    const std::int64_t count =
        std::reduce(shape.begin(), shape.end(), std::int64_t{1}, std::multiplies());
    const std::int64_t columns = shape.empty() ? 1 : std::max<std::int64_t>(shape.back(), 1);
    return {name,
            static_cast<int>(count / columns),
            static_cast<int>(columns),
            {values, static_cast<std::size_t>(count)}};
  }

  std::vector<Port> inputs_;
  std::vector<std::string> output_names_;
  std::vector<std::int64_t> mask_;
  Handle environment_;
  Handle memory_;
  Handle session_;
  std::vector<Handle> results_;
};

}  // namespace

bool has_onnx_runtime() { return api() != nullptr; }

std::unique_ptr<Engine> make_onnx_runtime_engine(const OnnxFile& file, int threads) {
  return std::make_unique<OnnxRuntimeEngine>(file, threads);
}

}  // namespace kdt::traffic
