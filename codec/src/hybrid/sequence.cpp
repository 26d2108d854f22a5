#include "hybrid/sequence.h"

#include <tuple>
#include <utility>

#include "format/range_coder.h"

namespace kdt {
namespace {

/// A cell joins the background once it has stood still for this many pictures.
constexpr int rest_to_settle = 16;

int time_of(const std::unique_ptr<CodedPicture>& picture) { return picture->header.time; }

}  // namespace

void Sequence::start_from(const Image& background) {
  background_ = std::make_unique<CodedPicture>();
  background_->serial = pictures_begun_++;
  background_->image = background.copy();
  background_->mesh = MotionMesh(background.width(), background.height(), {});
}

const CodedPicture* Sequence::find(int time) const {
  const auto found = std::ranges::find(stored_, time, time_of);
  return found == stored_.end() ? nullptr : found->get();
}

/// Half way to the next stored picture, or else as far ahead as last time.
int Sequence::expected_time() const {
  const auto later = std::ranges::upper_bound(stored_, shown_time_, {}, time_of);
  return later == stored_.end() ? shown_time_ + last_leap_ : (shown_time_ + time_of(*later)) / 2;
}

/// Just below the lower of the pictures on either side, or else the highest.
int Sequence::expected_tier(int time) const {
  const auto later = std::ranges::upper_bound(stored_, time, {}, time_of);
  if (later == stored_.end() || later == stored_.begin()) return 0;
  return std::max((*later)->header.tier, later[-1]->header.tier) + 1;
}

template <class Coder>
std::unique_ptr<CodedPicture> Sequence::begin_picture(Coder& coder, PictureHeader header,
                                                      bool is_background) {
  if (stored_.empty()) {
    header.time = header.tier = 0;
  } else {
    const int time = expected_time();
    header.time = time + code_signed(coder, time_, header.time - time);
    require(header.time > shown_time_ && header.time <= shown_time_ + furthest_ahead &&
                header.time < 1 << 30 && find(header.time) == nullptr,
            "a picture has an impossible time");
    const int tier = expected_tier(header.time);
    header.tier = tier + code_signed(coder, tier_, header.tier - tier);
    require(header.tier >= 0 && header.tier < tier_count, "a picture has an impossible tier");
  }
  if (!tiers_[header.tier]) {
    const auto& donor = tiers_[last_tier_];
    tiers_[header.tier] = std::make_unique<TierMemory>(
        donor ? *donor
              : TierMemory{
                    .plain_models = std::vector<BitModel>(features_.mixed_models ? 0 : lean_count),
                    .header = {.qp = 32}});
  }
  last_tier_ = header.tier;
  PictureHeader& last = tiers_[header.tier]->header;
  last.time = header.time;
  last.tier = header.tier;
  last.qp += code_signed(coder, qp_, header.qp - last.qp);
  require(last.qp >= 0 && last.qp <= max_qp, "a picture has an impossible QP");
  const auto settings = [](const PictureHeader& of) {
    return std::tie(of.refers_to_any_tier, of.chroma_qp_offset, of.deblocking);
  };
  if (coder.bit(settings_change_, settings(header) != settings(last))) {
    last.refers_to_any_tier = coder.raw(1, header.refers_to_any_tier);
    last.chroma_qp_offset = static_cast<int>(coder.raw(4, header.chroma_qp_offset + 8)) - 8;
    last.deblocking = static_cast<int>(coder.raw(2, header.deblocking));
  }

  auto picture = spare_ ? std::move(spare_) : std::make_unique<CodedPicture>();
  if (picture->cells.empty()) {
    picture->image = Image(width_, height_);
    picture->cells = Grid<CellInfo>(cells_covering(width_), cells_covering(height_));
  }
  picture->header = last;
  picture->serial = pictures_begun_++;
  picture->features = features_;
  picture->references = {};
  picture->background = background_ ? &background_->image : nullptr;
  if (!is_background) choose_references(*picture);
  picture->mesh = MotionMesh(picture->image.width(), picture->image.height(), times_of(*picture));
  return picture;
}

template std::unique_ptr<CodedPicture> Sequence::begin_picture(RangeReader&, PictureHeader, bool);
template std::unique_ptr<CodedPicture> Sequence::begin_picture(RangeWriter&, PictureHeader, bool);

/// The nearest picture before; then the nearest after, or else the next nearest before.
void Sequence::choose_references(CodedPicture& picture) const {
  if (stored_.empty()) {
    picture.references.fill(background_.get());
    return;
  }
  auto& [first, second] = picture.references;
  for (const auto& other : stored_) {
    if (other->header.tier > picture.header.tier && !picture.header.refers_to_any_tier) continue;
    if (other->header.time > picture.header.time) {
      second = other.get();
      break;
    }
    second = std::exchange(first, other.get());
  }
  require(first != nullptr, "a picture has nothing to refer to");
  if (second == nullptr) second = first;
}

Times Sequence::times_of(const CodedPicture& picture) {
  if (picture.is_intra()) return {};
  return {picture.header.time,
          {picture.references[0]->header.time, picture.references[1]->header.time}};
}

const MotionMesh& Sequence::parent_mesh(const CodedPicture& picture) {
  return std::ranges::max(picture.references, {}, &CodedPicture::serial)->mesh;
}

void Sequence::store(std::unique_ptr<CodedPicture> picture, bool is_background) {
  if (is_background) {
    background_ = std::move(picture);
    return;
  }
  const PictureHeader header = picture->header;
  if (stored_.empty() || header.time > time_of(stored_.back())) update_background(*picture);

  // The highest tier keeps two pictures and the others one. The earliest gives way.
  const auto in_tier = [&](const auto& other) { return other->header.tier == header.tier; };
  if (std::ranges::count_if(stored_, in_tier) == (header.tier == 0 ? 2 : 1)) {
    const auto earliest = std::ranges::find_if(stored_, in_tier);
    spare_ = std::move(*earliest);
    stored_.erase(earliest);
  }
  stored_.insert(std::ranges::upper_bound(stored_, header.time, {}, time_of), std::move(picture));
}

void Sequence::update_background(const CodedPicture& picture) {
  const Grid<CellInfo>& cells = picture.cells;
  if (stored_.empty()) {
    rest_ = Grid<std::uint8_t>(cells.columns(), cells.rows());
    if (!background_) start_from(picture.image);
    return;
  }
  last_leap_ = picture.header.time - time_of(stored_.back());
  for (int row = 0; row < cells.rows(); ++row) {
    int run_start = 0;
    for (int column = 0; column <= cells.columns(); ++column) {
      if (column < cells.columns()) {
        const CellInfo& cell = cells(column, row);
        std::uint8_t& rest = rest_(column, row);
        const int leap = cell.motion.origin == Origin::background ? rest_to_settle : last_leap_;
        rest = cell.stands_still() ? std::min(rest + leap, rest_to_settle) : 0;
        if (rest == rest_to_settle && picture.header.tier == 0) continue;
      }
      if (column > run_start) {
        background_->image.copy_from(picture.image, {run_start * cell_side, row * cell_side,
                                                     (column - run_start) * cell_side, cell_side});
      }
      run_start = column + 1;
    }
  }
}

}  // namespace kdt
