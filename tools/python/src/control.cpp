#include "control.h"

#include <utility>

#include "topics.h"

namespace kdt::python {
namespace {

class Watched final : public VideoSource {
 public:
  Watched(std::unique_ptr<VideoSource> source, Control control)
      : source_(std::move(source)), control_(std::move(control)) {}

  const VideoFormat& format() const override { return source_->format(); }
  SourceInfo info() const override { return source_->info(); }
  void skip_to(std::int64_t time_us) override { source_->skip_to(time_us); }
  std::optional<Frame> next() override {
    control_.check();
    return source_->next();
  }

 private:
  std::unique_ptr<VideoSource> source_;
  Control control_;
};

/// Messages go as bytes, since the names of files in them need not be UTF-8.
nb::list warnings_of(const Control& control) {
  nb::list messages;
  for (const std::string& message : control.take_warnings())
    messages.append(nb::bytes(message.c_str()));
  return messages;
}

void raise_in_python(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    const bool is_usage = dynamic_cast<const UsageError*>(&error) != nullptr;
    const nb::object raised =
        nb::module_::import_("kdt._errors").attr("from_native")(nb::bytes(error.what()), is_usage);
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
  }
}

}  // namespace

void Control::check() const {
  if (stopped()) throw Error("the work was stopped");
}

WarningHandler Control::warner() const {
  return [state = state_](const std::string& message) {
    const std::lock_guard lock(state->mutex);
    state->warnings.push_back(message);
  };
}

std::vector<std::string> Control::take_warnings() const {
  const std::lock_guard lock(state_->mutex);
  return std::exchange(state_->warnings, {});
}

std::unique_ptr<VideoSource> Control::watch(std::unique_ptr<VideoSource> source) const {
  return std::make_unique<Watched>(std::move(source), *this);
}

void bind_control(nb::module_& module) {
  nb::register_exception_translator(raise_in_python);
  nb::class_<Control>(module, "Control")
      .def(nb::init<>())
      .def("stop", &Control::stop)
      .def_prop_ro("stopped", &Control::stopped)
      .def("take_warnings", warnings_of);
}

}  // namespace kdt::python
