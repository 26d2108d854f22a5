#include <cmath>

#include <fmt/core.h>

#include "format/packet_frame.h"
#include "format/stream_header.h"
#include "hybrid_encoder/hybrid_coder.h"
#include "kdt/codec.h"
#include "mesh_encoder/mesh_coder.h"
#include "motion/analysis.h"

namespace kdt {
namespace {

class WithoutEmphasis final : public Stage<Frame, EmphasisedFrame> {
 public:
  void push(Frame frame, const Emit<EmphasisedFrame>& emit) override { emit({std::move(frame)}); }
};

class SizeCheck final : public Stage<EmphasisedFrame, EmphasisedFrame> {
 public:
  explicit SizeCheck(const VideoFormat& format) : width_(format.width), height_(format.height) {}

  void push(EmphasisedFrame item, const Emit<EmphasisedFrame>& emit) override {
    const auto& picture = item.frame.picture;
    if (!picture || picture->width() != width_ || picture->height() != height_) {
      throw Error(fmt::format("frame {} does not have the encoder's size of {}x{}",
                              item.frame.index, width_, height_));
    }
    emit(std::move(item));
  }

 private:
  int width_;
  int height_;
};

/// Adds flags and checksums. It holds one packet back, since the last has to be marked as such.
class PacketSealer final : public Stage<Packet, Packet> {
 public:
  void push(Packet packet, const Emit<Packet>& emit) override {
    release(false, emit);
    held_ = std::move(packet);
  }
  void flush(const Emit<Packet>& emit) override { release(true, emit); }

 private:
  void release(bool last, const Emit<Packet>& emit) {
    if (!held_) return;
    held_->bytes =
        seal_packet(std::move(held_->bytes), {held_->key || held_->entry, last, frame_number_++});
    emit(std::move(*held_));
    held_.reset();
  }

  std::optional<Packet> held_;
  std::uint32_t frame_number_ = 0;
};

enum class Feeding : std::uint8_t { not_yet, by_push, over };
constexpr const char* one_stream_only = "an encoder codes one stream";

template <class In, class Out>
Emit<In> feeder_of(Stage<In, Out>& stage, const Emit<Out>& emit) {
  return [&stage, &emit](In item) { stage.push(std::move(item), emit); };
}

StreamHeader header_for(const VideoFormat& format, const EncoderOptions& options) {
  StreamHeader header{format, options.mode};
  if (options.mode == CodecMode::hybrid)
    header.features = HybridSettings(options, format).features();
  return header;
}

/// Checks the options and fills in the defaults that depend on others.
EncoderOptions settled(EncoderOptions options) {
  const auto check = [](bool holds, const char* otherwise) {
    if (!holds) throw UsageError(otherwise);
  };
  check(options.crf >= 0 && options.crf <= 51, "the CRF must be from 0 to 51");
  check(options.bits_per_second >= 0 && std::isfinite(options.bits_per_second),
        "the bitrate must not be negative");
  check(options.most_bits_per_second >= 0, "the ceiling on the bitrate must not be negative");
  check(options.gop >= 0, "the distance between key frames must not be negative");
  check(options.threads >= 0, "the thread count must not be negative");
  check(options.points >= 0 && options.points_per_pixel >= 0 && options.points_per_pixel <= 1,
        "the points must be a count, or a share of the pixels up to all of them");
  check(options.bits_per_second == 0 || (options.points == 0 && options.points_per_pixel == 0),
        "a bitrate decides the number of points, so give only one of the two");
  const bool sampled = options.mode == CodecMode::mesh && options.selection != Selection::fit;
  if (options.mode == CodecMode::mesh) options.most_bits_per_second = 0;
  if (options.gop == 0) options.gop = sampled ? 6 : 250;
  return options;
}

}  // namespace

struct Encoder::Stages {
  std::vector<std::uint8_t> header;
  SizeCheck size_check;
  WithoutEmphasis without_emphasis;
  std::unique_ptr<FeatureSelector> selector;
  std::unique_ptr<BlockMatcher> matcher;
  std::unique_ptr<Stage<AnalysedFrame, Packet>> coder;
  PacketSealer sealer;
  Feeding feeding = Feeding::not_yet;
};

Encoder::Encoder(const VideoFormat& format, const EncoderOptions& options)
    : stages_(new Stages{write_stream_header(header_for(format, options)), SizeCheck(format)}) {
  // What no decoder would accept is refused now.
  read_stream_header(stages_->header);
  if (options.mode == CodecMode::mesh) {
    auto coder = std::make_unique<MeshCoder>(format, settled(options));
    stages_->selector = std::make_unique<FeatureSelector>(coder->feature_options());
    stages_->matcher = std::make_unique<BlockMatcher>(FieldSearch().still_error);
    stages_->coder = std::move(coder);
  } else {
    auto coder = std::make_unique<HybridCoder>(format, settled(options));
    stages_->selector = std::make_unique<FeatureSelector>(FeatureOptions());
    stages_->matcher =
        std::make_unique<BlockMatcher>(coder->still_error(), options.preset == Preset::fast);
    stages_->coder = std::move(coder);
  }
}

std::vector<std::string> Encoder::tool_names() { return HybridSettings::tool_names(); }

Encoder::~Encoder() = default;

const std::vector<std::uint8_t>& Encoder::header() const { return stages_->header; }

Stream<Packet> Encoder::connect(Stream<Frame> frames) {
  return connect(frames.then(stages_->without_emphasis));
}

Stream<Packet> Encoder::connect(Stream<EmphasisedFrame> frames) {
  if (std::exchange(stages_->feeding, Feeding::over) != Feeding::not_yet)
    throw UsageError(one_stream_only);
  return frames.then(stages_->size_check)
      .then(*stages_->selector)
      .then(*stages_->matcher)
      .then(*stages_->coder)
      .then(stages_->sealer);
}

void Encoder::push(EmphasisedFrame frame, const Emit<Packet>& emit) {
  if (stages_->feeding == Feeding::over) throw UsageError(one_stream_only);
  stages_->feeding = Feeding::by_push;
  const Emit<Packet> seal = feeder_of(stages_->sealer, emit);
  const Emit<AnalysedFrame> code = feeder_of(*stages_->coder, seal);
  const Emit<AnalysedFrame> match = feeder_of(*stages_->matcher, code);
  stages_->size_check.push(std::move(frame), feeder_of(*stages_->selector, match));
}

void Encoder::flush(const Emit<Packet>& emit) {
  if (std::exchange(stages_->feeding, Feeding::over) == Feeding::over)
    throw UsageError(one_stream_only);
  // The stages before the coder hold nothing back.
  stages_->coder->flush(feeder_of(stages_->sealer, emit));
  stages_->sealer.flush(emit);
}

}  // namespace kdt
