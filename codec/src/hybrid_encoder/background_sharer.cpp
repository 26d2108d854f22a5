#include "hybrid_encoder/background_sharer.h"

#include "hybrid_encoder/background.h"
#include "kernels/search_kernels.h"

namespace kdt {
namespace {

/// A seek reads, without decoding them, the packets from the start of the chain. This is three
/// minutes at 25 frames a second.
constexpr std::int64_t longest_chain_frames = 4500;
/// A background that explains less of a key frame is of another view, and beyond mending.
constexpr double least_explained_share = 0.25;
/// For how long a new background, and a mend, can be expected to stay right.
constexpr double first_layer_life_frames = 800;
constexpr double mend_life_frames = 150;
/// The look-ahead weighs a background by no more frames than this.
constexpr double weighed_frames = 330;
/// A mend must gain this share of the first layer's bits. The chain has room for only a few, and
/// most of what they would mend is only a passing queue or cloud.
constexpr double least_mend_gain = 0.7;

/// In bits.
double weighted_error(const Image& wanted, const Image& image, const Grid<float>& importance,
                      double error_per_bit) {
  double sum = 0;
  std::vector<float> errors(importance.columns());
  for (int plane = 0; plane < 3; ++plane) {
    for (int row = 0; row < importance.rows(); ++row) {
      search_kernels().square_errors(
          wanted.at(plane, 0, row * cell_side), image.at(plane, 0, row * cell_side),
          cell_side >> subsampling_shift(plane), importance.columns(), errors.data());
      for (int column = 0; column < importance.columns(); ++column)
        sum += errors[column] * importance(column, row);
    }
  }
  return sum / (error_per_bit * sample_scale * sample_scale);
}

}  // namespace

BackgroundNote BackgroundSharer::update(const PictureGroup& group, double frames_left,
                                        double error_per_bit, PictureCoder& coder) {
  const SourcePicture& key = *group.pictures.front().source;
  const bool is_last = frames_left <= settings_->gop;
  const bool is_spent = chain_.layers().size() == most_background_layers ||
                        key.frame_number - first_frame_ >= longest_chain_frames;
  if (image_ && ((is_spent && !is_last) ||
                 explained_share(key, *image_, error_per_bit) < least_explained_share)) {
    chain_ = {};
    image_.reset();
  }
  const std::size_t layers_before = chain_.layers().size();
  if (layers_before == 0) first_frame_ = key.frame_number;
  // The last group has nobody to share with.
  if (group.background && !is_last) code_layer(group, frames_left, error_per_bit, coder);
  const bool has_new_layer = chain_.layers().size() > layers_before;
  return chain_.note(int{has_new_layer} + int{std::exchange(owes_repeat_, has_new_layer)});
}

void BackgroundSharer::code_layer(const PictureGroup& group, double frames_left,
                                  double error_per_bit, PictureCoder& coder) {
  constexpr double copies = 2;
  const double gop = settings_->gop;
  const double life_frames = image_ ? mend_life_frames : first_layer_life_frames;
  const double groups_served =
      std::min(frames_left, std::max(life_frames, 2 * gop)) / std::min(gop, weighed_frames);
  const double layer_error_per_bit = error_per_bit * copies / groups_served;

  const Image& wanted = *group.background;
  Sequence sequence(wanted.width(), wanted.height(), settings_->features());
  if (image_) sequence.start_from(*image_);
  RangeWriter writer;
  coder.code(writer, sequence, image_ ? &group.pictures.front() : nullptr, wanted,
             group.background_importance, layer_error_per_bit);
  LayerBytes bytes = writer.finish();
  const Image& result = image_ ? sequence.show_next().image : sequence.background();
  if (image_) {
    const auto error_of = [&](const Image& image) {
      return weighted_error(wanted, image, group.background_importance, layer_error_per_bit);
    };
    const auto bits_of = [](const LayerBytes& of) { return 8.0 * static_cast<double>(of.size()); };
    const double gain = error_of(*image_) - error_of(result) - bits_of(bytes);
    if (gain < least_mend_gain * bits_of(chain_.layers().front().bytes)) return;
  }
  chain_.add(std::move(bytes));
  image_ = std::make_shared<Image>(result.copy());
}

}  // namespace kdt
