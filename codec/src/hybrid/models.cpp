#include "hybrid/models.h"

namespace kdt {

const PictureModels& initial_models() {
  static const PictureModels models;
  return models;
}

}  // namespace kdt
