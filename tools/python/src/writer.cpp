#include <algorithm>
#include <utility>

#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "control.h"
#include "frame.h"
#include "kdt/picture_writer.h"
#include "kdt_support/output_file.h"
#include "paths.h"
#include "topics.h"

namespace kdt::python {
namespace {

using Pixels = nb::ndarray<const std::uint8_t, nb::shape<-1, -1, 3>, nb::c_contig, nb::device::cpu>;

/// A file in the making. It is removed unless it is committed.
struct Encoding {
  Encoding(const std::string& path, const OutputRules& rules, PictureWriterOptions options)
      : file(path, rules), pictures(file.path(), std::move(options)) {}

  OutputFile file;
  PictureWriter pictures;
};

/// One call at a time: one that Ctrl-C has left behind may still be running.
class Writer {
 public:
  Writer(const Path& path, bool replace, int frames, int seconds, const EncoderOptions& encoder,
         const std::optional<std::string>& clock, const Control& control)
      : control_(control) {
    const WarningHandler warn = control.warner();
    PictureWriterOptions options{
        {frames, seconds}, encoder, {.warn = warn}, [control] { control.check(); }};
    options.encoder.warn = warn;
    if (clock) options.file.clock = ClockTime::parse(*clock);
    encoding_ = std::make_unique<Encoding>(path, OutputRules{.replace = replace, .warn = warn},
                                           std::move(options));
  }

  void write_pixels(const Pixels& rgb, std::optional<double> time_s) {
    const auto side = [&](int axis) {
      return static_cast<int>(std::min<std::size_t>(rgb.shape(axis), INT32_MAX));
    };
    write(std::span(rgb.data(), rgb.size()), side(1), side(0), time_s);
  }

  void write_frame(const VideoFrame& given, std::optional<double> time_s) {
    write(given.frame, time_s, given.pixel_aspect);
  }

  void finish() {
    const std::lock_guard lock(mutex_);
    check_open();
    const std::unique_ptr<Encoding> ending = std::move(encoding_);
    ending->pictures.flush();
    control_.check();
    ending->file.commit();
  }

  /// Does not wait. A call that is running will find itself stopped.
  void discard() {
    control_.stop();
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) encoding_.reset();
  }

 private:
  void check_open() const {
    if (!encoding_) throw UsageError("the writer is closed, or has failed");
  }

  template <class... Arguments>
  void write(const Arguments&... arguments) {
    const std::lock_guard lock(mutex_);
    check_open();
    try {
      encoding_->pictures.write(arguments...);
    } catch (const UsageError&) {
      // The picture was refused, and the file is still good.
      throw;
    } catch (...) {
      encoding_.reset();
      throw;
    }
    if (control_.stopped()) encoding_.reset();
  }

  Control control_;
  std::mutex mutex_;
  std::unique_ptr<Encoding> encoding_;
};

EncoderOptions encoder_options(double crf, double bits_per_second, const std::string& preset,
                               int gop, int threads) {
  EncoderOptions options{.crf = crf,
                         .bits_per_second = bits_per_second,
                         .gop = gop,
                         .threads = threads,
                         .share_background = true};
  if (preset == "fast") options.preset = Preset::fast;
  if (preset == "slow") options.preset = Preset::slow;
  return options;
}

}  // namespace

void bind_writer(nb::module_& module) {
  const nb::class_<EncoderOptions> opaque(module, "EncoderOptions");
  module.def("encoder_options", encoder_options);

  nb::class_<Writer>(module, "Writer")
      .def(nb::init<const Path&, bool, int, int, const EncoderOptions&,
                    const std::optional<std::string>&, const Control&>(),
           WithoutGil())
      .def("write_pixels", &Writer::write_pixels, WithoutGil())
      .def("write_frame", &Writer::write_frame, WithoutGil())
      .def("finish", &Writer::finish, WithoutGil())
      .def("discard", &Writer::discard, WithoutGil());
}

}  // namespace kdt::python
