#pragma once

#include <memory>
#include <vector>

#include "hybrid/coded_picture.h"
#include "hybrid/models.h"

namespace kdt {

/// What one tier's pictures hand on to each other.
struct TierMemory {
  /// Only in a stream without mixed models; see PictureReader.
  std::vector<BitModel> plain_models;
  std::array<WienerFilters, 3> filters;
  PictureHeader header;
};

/// Everything that lasts from one key frame to the next, on both sides of the codec: the stored
/// pictures, the background and the models. References are never named in the stream; they follow
/// from the times and tiers.
class Sequence {
 public:
  /// The most pictures that one packet can hold, and the furthest that one can lie ahead.
  static constexpr int most_pictures_per_packet = 8;
  static constexpr int furthest_ahead = 64;

  Sequence(int width, int height, HybridFeatures features)
      : width_(width), height_(height), features_(features) {}

  /// Before the first picture: takes a background that was coded elsewhere.
  void start_from(const Image& background);
  const Image& background() const { return background_->image; }

  /// Codes the header of the next picture, or of the background that may open a key packet, and
  /// returns the picture with its references chosen.
  template <class Coder>
  std::unique_ptr<CodedPicture> begin_picture(Coder& coder, PictureHeader header,
                                              bool is_background);
  /// The times that begin_picture() gave a picture's mesh, and the mesh that it may inherit.
  static Times times_of(const CodedPicture& picture);
  static const MotionMesh& parent_mesh(const CodedPicture& picture);
  PictureModels& models() { return *models_; }
  TierMemory& memory_of(const CodedPicture& picture) { return *tiers_[picture.header.tier]; }

  /// Takes a finished picture, lets go of one that it replaces, and updates the background.
  void store(std::unique_ptr<CodedPicture> picture, bool is_background);

  /// Whether the packet shows the last picture again. Not in key packets.
  template <class Coder>
  bool code_repeat(Coder& coder, bool repeats) {
    last_repeats_ = coder.bit(repeats_[last_repeats_], repeats);
    return last_repeats_;
  }
  /// Whether the picture after the last one shown is stored.
  bool next_is_ready() const { return find(shown_time_ + 1) != nullptr; }
  const CodedPicture& show_next() { return *find(++shown_time_); }
  const CodedPicture* find(int time) const;

 private:
  int expected_time() const;
  int expected_tier(int time) const;
  void choose_references(CodedPicture& picture) const;
  void update_background(const CodedPicture& picture);

  int width_;
  int height_;
  HybridFeatures features_;
  std::unique_ptr<PictureModels> models_ =
      std::make_unique<PictureModels>(PictureModels::trained());
  /// In ascending order of time.
  std::vector<std::unique_ptr<CodedPicture>> stored_;
  /// A picture that was let go, whose memory the next one reuses.
  std::unique_ptr<CodedPicture> spare_;
  /// Stands in as the reference of a key frame that follows a coded background.
  std::unique_ptr<CodedPicture> background_;
  /// For how many pictures each cell has stood still.
  Grid<std::uint8_t> rest_;
  int shown_time_ = -1;
  int last_leap_ = 1;
  std::int64_t pictures_begun_ = 0;

  std::array<std::unique_ptr<TierMemory>, tier_count> tiers_;
  int last_tier_ = 0;
  std::array<BitModel, 2> repeats_{BitModel::expecting(8), BitModel()};
  bool last_repeats_ = false;
  NumberModel time_;
  NumberModel tier_;
  NumberModel qp_;
  BitModel settings_change_ = BitModel::expecting(32);
};

}  // namespace kdt
