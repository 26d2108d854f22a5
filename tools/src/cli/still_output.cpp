#include "cli/still_output.h"

#include <cmath>
#include <utility>

#include "kdt_support/file.h"
#include "kdt_support/pictures.h"

namespace kdt::cli {
namespace {

constexpr int finest_jpeg = 2;

class Still final : public Sink<Frame> {
 public:
  Still(OutputFile& file, Rational pixel_aspect)
      : file_(file), pixel_aspect_(pixel_aspect.value()) {}

  void push(Frame frame) override {
    if (std::exchange(is_written_, true)) return;
    Picture picture = *frame.picture;
    if (pixel_aspect_ != 1) {
      const auto stretched = [](int side, double factor) {
        return static_cast<int>(
            std::lround(std::clamp<double>(side * factor, side, max_picture_side)));
      };
      picture = convert_picture(picture, frame.colour, stretched(picture.width(), pixel_aspect_),
                                stretched(picture.height(), 1 / pixel_aspect_), frame.colour);
    }
    file_.stream() << (extension_of(file_.name()) == ".png"
                           ? encode_png(picture, frame.colour)
                           : encode_jpeg(picture, frame.colour, finest_jpeg));
  }

  void flush() override { file_.flush(); }

 private:
  OutputFile& file_;
  double pixel_aspect_;
  bool is_written_ = false;
};

}  // namespace

bool is_still_name(const std::string& name) {
  const std::string extension = extension_of(name);
  return extension == ".png" || extension == ".jpg" || extension == ".jpeg";
}

std::unique_ptr<Sink<Frame>> create_still(Context& context, const std::string& name,
                                          const VideoFormat& format) {
  return std::make_unique<Still>(context.output(name), format.pixel_aspect);
}

}  // namespace kdt::cli
