#pragma once

#include "hybrid_encoder/background_sharer.h"
#include "hybrid_encoder/lookahead.h"
#include "hybrid_encoder/picture_coder.h"
#include "kdt/codec.h"
#include "stream_encoder/rate_control.h"

namespace kdt {

/// The coding stage of hybrid mode. Its packets still need their flags and checksums.
class HybridCoder final : public Stage<AnalysedFrame, Packet> {
 public:
  HybridCoder(const VideoFormat& format, const EncoderOptions& options);

  /// What the coder needs from block matching; see FieldSearch::still_error.
  float still_error() const;
  void push(AnalysedFrame item, const Emit<Packet>& emit) override;
  void flush(const Emit<Packet>& emit) override;

 private:
  double next_crf() const;
  void rehearse();
  void code_ready_groups(const Emit<Packet>& emit);
  std::vector<Packet> code_group(const PictureGroup& group, double crf, bool for_real);
  double frames_left(const SourcePicture& from) const;
  BackgroundNote start_sequence(RangeWriter& writer, const PictureGroup& group,
                                double error_per_bit);
  void code_picture(RangeWriter& writer, const PlannedPicture& plan, double error_per_bit);
  Packet repeat_packet(const Frame& frame);
  void report_shown() const;

  int width_;
  int height_;
  /// 0 if it is not known.
  std::int64_t expected_end_us_;
  double frame_s_;
  HybridSettings settings_;
  std::function<void(const Picture&)> on_reconstruction_;
  WarningHandler warn_;
  WorkerPool pool_;
  RateControl rate_;
  Lookahead lookahead_;
  PictureCoder pictures_;
  BackgroundSharer sharer_;
  Sequence sequence_;
  const CodedPicture* shown_ = nullptr;
  /// The CRF of the last group, by which the look-ahead judges new frames.
  double crf_;
  bool rehearsed_ = false;
};

}  // namespace kdt
