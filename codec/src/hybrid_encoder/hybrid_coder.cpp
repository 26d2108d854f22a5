#include "hybrid_encoder/hybrid_coder.h"

#include <utility>

#include "hybrid_encoder/temporal_filter.h"

namespace kdt {
namespace {

constexpr double crf_per_halving = 5.5;
/// A group much better than its references codes the whole scene again, at a cost that the rate
/// control neither foresees nor, unlike with single pictures, can stop half way.
constexpr double largest_crf_fall_per_group = 4;

Packet packet_for(const Frame& frame, RangeWriter& writer) {
  return {writer.finish(), false, frame.time_us, frame.duration_us, frame.sound};
}

std::size_t bytes_in(const std::vector<Packet>& packets) {
  std::size_t bytes = 0;
  for (const Packet& packet : packets) bytes += packet.bytes.size();
  return bytes;
}

}  // namespace

HybridCoder::HybridCoder(const VideoFormat& format, const EncoderOptions& options)
    : width_(format.width),
      height_(format.height),
      expected_end_us_(options.expected_duration_us),
      frame_s_(1 / format.frame_rate.value()),
      settings_(options, format),
      on_reconstruction_(options.on_reconstruction),
      warn_(options.warn),
      pool_(options.threads),
      rate_(options, format.frame_rate, crf_per_halving),
      lookahead_(settings_, pool_),
      pictures_(width_, height_, settings_, pool_),
      sharer_(settings_),
      sequence_(width_, height_, settings_.features()),
      crf_(rate_.crf(0, {})) {}

float HybridCoder::still_error() const {
  return static_cast<float>(settings_.error_per_bit_at(crf_));
}

void HybridCoder::push(AnalysedFrame item, const Emit<Packet>& emit) {
  if (const auto repeat = lookahead_.push(std::move(item), settings_.error_per_bit_at(crf_))) {
    Packet packet = repeat_packet(*repeat);
    rate_.observe(false, 1, packet.bytes.size(), crf_);
    rate_.spend(1, packet.bytes.size(), static_cast<double>(packet.duration_us) / 1e6);
    report_shown();
    emit(std::move(packet));
  }
  code_ready_groups(emit);
}

void HybridCoder::flush(const Emit<Packet>& emit) {
  lookahead_.close(settings_.error_per_bit_at(crf_));
  code_ready_groups(emit);
  rate_.warn_of_miss(warn_);
}

double HybridCoder::next_crf() const {
  const PictureGroup& group = lookahead_.groups().front();
  int first_frame = settings_.gop;
  for (const PlannedPicture& picture : group.pictures)
    first_frame = std::min(first_frame, picture.source->frame_in_gop);
  return rate_.crf(group.is_key() ? 0 : settings_.gop - first_frame, lookahead_.seconds_left());
}

/// A key frame can take most of ten seconds' bits, so the first is tried out, with the group after
/// it, before the rate control commits to a quality.
void HybridCoder::rehearse() {
  for (int round = 0; round < 3; ++round) {
    const double crf = next_crf();
    if (round > 0 && std::abs(crf - crf_) < 1.5) return;
    crf_ = crf;
    lookahead_.weigh(settings_.error_per_bit_at(crf_));
    rate_.forget();
    for (const PictureGroup& group : lookahead_.groups()) {
      const auto packets = code_group(group, crf_, false);
      rate_.observe(group.is_key(), static_cast<int>(packets.size()), bytes_in(packets), crf_);
      if (!group.is_key() || lookahead_.groups().size() == 1 || lookahead_.groups()[1].is_key())
        break;
    }
    sharer_ = BackgroundSharer(settings_);
  }
}

void HybridCoder::code_ready_groups(const Emit<Packet>& emit) {
  for (; lookahead_.is_ready(); lookahead_.pop()) {
    if (rate_.active() && !std::exchange(rehearsed_, true)) rehearse();
    const PictureGroup& group = lookahead_.groups().front();
    crf_ = std::max(next_crf(), group.pictures.size() > 1 ? crf_ - largest_crf_fall_per_group : 0);
    lookahead_.weigh(settings_.error_per_bit_at(crf_));
    std::vector<Packet> packets = code_group(group, crf_, true);
    rate_.observe(group.is_key(), static_cast<int>(packets.size()), bytes_in(packets), crf_);
    for (Packet& packet : packets) {
      rate_.spend(1, packet.bytes.size(), static_cast<double>(packet.duration_us) / 1e6);
      emit(std::move(packet));
    }
  }
}

/// Each packet holds the pictures that must be decoded before its frame can be shown.
std::vector<Packet> HybridCoder::code_group(const PictureGroup& group, double crf, bool for_real) {
  const double error_per_bit = settings_.error_per_bit_at(crf);
  std::vector<const SourcePicture*> in_display_order(group.pictures.size());
  std::ranges::transform(group.pictures, in_display_order.begin(),
                         [](const PlannedPicture& plan) { return plan.source.get(); });
  std::ranges::sort(in_display_order, {}, &SourcePicture::time);

  std::vector<Packet> packets;
  BackgroundNote note;
  auto next = group.pictures.begin();
  for (const SourcePicture* source : in_display_order) {
    RangeWriter writer;
    if (group.is_key()) {
      note = start_sequence(writer, group, error_per_bit);
    } else {
      sequence_.code_repeat(writer, false);
    }
    while (!sequence_.next_is_ready()) code_picture(writer, *next++, error_per_bit);
    shown_ = &sequence_.show_next();
    for (const Frame& frame : source->frames) {
      packets.push_back(&frame == source->frames.data() ? packet_for(frame, writer)
                                                        : repeat_packet(frame));
      if (for_real) report_shown();
    }
  }
  if (group.is_key()) {
    Packet& first = packets.front();
    first.entry = note.known_id != 0;
    first.key = !first.entry;
    if (settings_.shared_background) append_note(first.bytes, note);
  }
  return packets;
}

/// Endless unless the end is known.
double HybridCoder::frames_left(const SourcePicture& from) const {
  const double expected_s =
      static_cast<double>(expected_end_us_ - from.frames.front().time_us) / 1e6;
  return std::round(lookahead_.seconds_left().value_or(expected_s > 0 ? expected_s : INFINITY) /
                    frame_s_);
}

BackgroundNote HybridCoder::start_sequence(RangeWriter& writer, const PictureGroup& group,
                                           double error_per_bit) {
  BackgroundNote note;
  if (settings_.shared_background) {
    note = sharer_.update(group, frames_left(*group.pictures.front().source), error_per_bit,
                          pictures_);
  }
  sequence_ = Sequence(width_, height_, settings_.features());
  if (sharer_.image() != nullptr) {
    sequence_.start_from(*sharer_.image());
  } else if (writer.raw(1, group.background != nullptr)) {
    pictures_.code(writer, sequence_, nullptr, *group.background, group.background_importance,
                   error_per_bit);
  }
  return note;
}

void HybridCoder::code_picture(RangeWriter& writer, const PlannedPicture& plan,
                               double error_per_bit) {
  // Only pictures that others lean on are filtered, and the lower tiers less.
  const bool filtered = settings_.temporal_filter && plan.tier <= (settings_.reordering ? 2 : 0);
  const int radius = filtered ? settings_.filter_radius >> plan.tier : 0;
  const Image source =
      filter_in_time(lookahead_.window(), *plan.source, radius, error_per_bit, pool_);
  pictures_.code(writer, sequence_, &plan, source, plan.importance, error_per_bit);
}

Packet HybridCoder::repeat_packet(const Frame& frame) {
  RangeWriter writer;
  sequence_.code_repeat(writer, true);
  return packet_for(frame, writer);
}

void HybridCoder::report_shown() const {
  if (on_reconstruction_) on_reconstruction_(shown_->image.to_picture(width_, height_));
}

}  // namespace kdt
