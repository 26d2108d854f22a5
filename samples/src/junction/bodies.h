#pragma once

#include "junction/model.h"

namespace kdt::junction {

enum class Body : std::uint8_t { saloon, hatchback, estate, van, bus, walker };

/// Length, width and height.
Vec size_of(Body body);

struct Look {
  Body body = Body::saloon;
  Vec colour;
  bool braking = false;
  /// Swings a walker's limbs.
  float travelled_m = 0;
};

/// A model centred on its footprint.
Model model_of(const Look& look);

}  // namespace kdt::junction
