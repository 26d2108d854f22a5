#include "hybrid/tree_syntax.h"

#include "hybrid/block_syntax.h"
#include "hybrid/coefficient_syntax.h"
#include "hybrid/picture_reader.h"

namespace kdt {
namespace {

template <class Coder>
class TreeCoder {
 public:
  TreeCoder(Coder& coder, PictureModels& models, CodedPicture& picture, Tree& tree)
      : coder_(coder),
        models_(models),
        picture_(picture),
        tree_(tree),
        last_qp_(picture.header.qp) {}

  double coefficient_bits() const { return coefficient_bits_; }

  void code_square(int x, int y, int log_size) {
    if (x >= picture_.image.width() || y >= picture_.image.height()) return;
    if (!must_split(picture_, x, y, log_size)) {
      const Surroundings around(picture_, x, y, log_size);
      const bool wants_split = !Coder::reads && tree_.blocks[next_block_].log_size < log_size;
      if (log_size == cell_log || !code_split(coder_, models_.block, around, wants_split)) {
        if constexpr (Coder::reads) {
          tree_.blocks.push_back({static_cast<std::int16_t>(x), static_cast<std::int16_t>(y),
                                  static_cast<std::uint8_t>(log_size)});
        }
        code_block(around, tree_.blocks[next_block_++]);
        return;
      }
    }
    const int half = 1 << (log_size - 1);
    for (int quarter = 0; quarter < 4; ++quarter) {
      code_square(x + (quarter & 1) * half, y + (quarter >> 1) * half, log_size - 1);
    }
  }

 private:
  void code_block(const Surroundings& around, Block& block) {
    BlockModels& models = models_.block;
    block.intra = picture_.is_intra() || code_intra(coder_, models, around, block.intra);
    if (block.intra) {
      code_modes(around, block);
    } else {
      block.motion.guide = code_guide(coder_, models, around, block.motion.guide);
      block.motion.origin = code_origin(coder_, models, around, block.motion);
      block.motion.cut_out = code_cut_out(coder_, models_.cut_out, around, block.motion);
    }
    block.has_residual = code_has_residual(coder_, models, around, block);
    if (block.has_residual) {
      if (!block.intra) block.quartered = code_quartered(coder_, models, around, block);
      last_qp_ = code_qp(coder_, models, around, block, expected_qp(around, last_qp_));
      require(last_qp_ >= 0 && last_qp_ <= max_qp, "a block has an impossible QP");
      block.qp = static_cast<std::uint8_t>(last_qp_);
      code_units(UnitClues(around, block), block);
    }
    if constexpr (Coder::reads) record_block(block, picture_.cells);
  }

  void code_modes(const Surroundings& around, Block& block) {
    block.quartered = code_quartered(coder_, models_.block, around, block);
    for (int quarter = 0; quarter < 4; ++quarter) {
      std::uint8_t& mode = block.luma_modes[quarter];
      mode = quarter < block.unit_count(0)
                 ? code_luma_mode(coder_, models_.block, LikelyModes(around, block, quarter), mode)
                 : block.luma_modes[0];
    }
    block.chroma_mode = code_chroma_mode(coder_, models_.block, block, block.chroma_mode);
  }

  void code_units(const UnitClues& shared, Block& block) {
    if constexpr (Coder::reads) coefficient_bits_ -= coder_.bits_so_far();
    for (int plane = 0; plane < 3; ++plane) {
      for (int index = 0; index < block.unit_count(plane); ++index) {
        Unit& unit = block.units[plane][index];
        if (!code_unit_coded(coder_, models_.unit, shared, block, plane, index, unit.count > 0))
          continue;
        const UnitClues clues = shared.for_unit(block, index);
        const int log_size = block.unit_place(plane, index).log_size;
        if (plane == 0)
          unit.kind = code_transform_kind(coder_, models_.unit, clues, log_size, unit.kind);
        code_coefficients(coder_, {models_.coefficients[plane > 0], clues, log_size, unit.kind},
                          unit, tree_.multiples);
      }
    }
    if constexpr (Coder::reads) coefficient_bits_ += coder_.bits_so_far();
  }

  Coder& coder_;
  PictureModels& models_;
  CodedPicture& picture_;
  Tree& tree_;
  std::size_t next_block_ = 0;
  int last_qp_;
  double coefficient_bits_ = 0;
};

}  // namespace

template <class Coder>
double code_tree(Coder& coder, PictureModels& models, CodedPicture& picture, int x, int y,
                 Tree& tree) {
  if constexpr (Coder::reads) {
    tree.blocks.clear();
    tree.multiples.clear();
  }
  TreeCoder tree_coder(coder, models, picture, tree);
  tree_coder.code_square(x, y, tree_log);
  return tree_coder.coefficient_bits();
}

template <class Coder>
void code_filters(Coder& coder, FilterModels& models, int rank, int plane,
                  WienerFilters& remembered, WienerFilters& filters) {
  if (!coder.bit(models.enabled[plane], !filters.filters.empty(),
                 models.enabled_by_rank[plane > 0][rank]))
    return;
  if (!remembered.filters.empty() && !coder.bit(models.renewed[plane], filters != remembered,
                                                models.renewed_by_rank[plane > 0][rank])) {
    filters = remembered;
    return;
  }
  filters.limit_index = static_cast<int>(coder.raw(3, filters.limit_index));
  const int count =
      1 + code_unary(coder, models.filter_count, plane == 0 ? most_luma_filters - 1 : 0,
                     static_cast<int>(filters.filters.size()) - 1);
  filters.filters.resize(count);
  filters.filter_of_class.resize(plane == 0 ? wiener_luma_classes : 1);
  for (int& filter : filters.filter_of_class) {
    filter = plane > 0 || coder.bit(models.class_filtered, filter >= 0)
                 ? code_uniform(coder, count, filter)
                 : -1;
  }
  for (WienerFilters::Taps& taps : filters.filters) {
    for (int tap = 0; tap < wiener_tap_count; ++tap) {
      taps[tap] = code_tap(coder, models, tap, taps[tap]);
      require(std::abs(taps[tap]) <= WienerFilters::largest_tap, "a filter's tap is too large");
    }
  }
  remembered = filters;
}

template double code_tree(PictureReader&, PictureModels&, CodedPicture&, int, int, Tree&);
template double code_tree(RangeWriter&, PictureModels&, CodedPicture&, int, int, Tree&);
template double code_tree(ModelTrainer&, PictureModels&, CodedPicture&, int, int, Tree&);
template void code_filters(PictureReader&, FilterModels&, int, int, WienerFilters&, WienerFilters&);
template void code_filters(RangeWriter&, FilterModels&, int, int, WienerFilters&, WienerFilters&);

}  // namespace kdt
