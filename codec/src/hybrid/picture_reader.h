#pragma once

#include <functional>
#include <span>
#include <vector>

#include "format/range_coder.h"
#include "hybrid/models.h"

namespace kdt {

/// Told of each decision that is read: the places of its leans in PictureModels, and its value.
using DecisionObserver = std::function<void(std::span<const int> places, bool value)>;

/// The coder that reads a picture's syntax. A stream without mixed models has a BitModel in the
/// place of each decision's first lean, and does without the others.
class PictureReader {
 public:
  static constexpr bool reads = true;

  /// `plain_models` is empty if models are mixed, and otherwise has one for each lean.
  PictureReader(RangeReader& reader, const PictureModels& models, std::span<BitModel> plain_models,
                const DecisionObserver& observer)
      : reader_(reader),
        models_(models),
        plain_models_(plain_models),
        observer_(observer),
        mixes_quietly_(plain_models.empty() && !observer) {}

  template <class... Hints>
  bool bit(Lean& lean, bool /*unknown*/, Hints&... hints) {
    if (mixes_quietly_) return reader_.mixed_bit(lean, hints...);
    if (!plain_models_.empty()) return reader_.bit(plain_models_[place_of(lean)], false);
    return observed(reader_.mixed_bit(lean, hints...), lean, hints...);
  }

  /// A decision that only mixed models have a model for.
  template <class... Hints>
  bool sign(bool /*unknown*/, Lean& lean, Hints&... hints) {
    return plain_models_.empty() ? bit(lean, false, hints...) : raw(1, 0) != 0;
  }

  unsigned raw(int count, unsigned /*unknown*/) { return reader_.raw(count, 0); }
  double bits_so_far() const { return reader_.bits_so_far(); }

 private:
  int place_of(const Lean& lean) const {
    const auto address = [](const void* of) { return reinterpret_cast<std::uintptr_t>(of); };
    return static_cast<int>((address(&lean) - address(&models_)) / sizeof(Lean));
  }

  template <class... Leans>
  bool observed(bool value, const Leans&... leans) const {
    observer_(std::array{place_of(leans)...}, value);
    return value;
  }

  RangeReader& reader_;
  const PictureModels& models_;
  std::span<BitModel> plain_models_;
  const DecisionObserver& observer_;
  bool mixes_quietly_;
};

}  // namespace kdt
