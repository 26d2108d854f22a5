#include "conflicts/classes.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

namespace kdt {
namespace {

constexpr RoadUserClass car{"car", 4.5, 1.8, 1.5};
constexpr RoadUserClass van{"van", 5.5, 2, 2.2};
constexpr RoadUserClass truck{"truck", 10, 2.5, 3.6};
constexpr RoadUserClass bus{"bus", 12, 2.5, 3.2};
constexpr RoadUserClass tram{"tram", 18, 2.5, 3.4};
constexpr RoadUserClass train{"train", 100, 2.9, 4};
constexpr RoadUserClass motorcycle{"motorcycle", 2.2, 0.9, 1.6};
constexpr RoadUserClass bicycle{"bicycle", 1.7, 0.65, 1.7};
constexpr RoadUserClass pedestrian{"pedestrian", 0.5, 0.5, 1.7};

constexpr auto synonyms = std::to_array<std::pair<std::string_view, const RoadUserClass*>>({
    {"car", &car},
    {"taxi", &car},
    {"car_with_trailer", &car},
    {"van", &van},
    {"private_van", &van},
    {"private_van_with_trailer", &van},
    {"delivery_van", &van},
    {"delivery_van_with_trailer", &van},
    {"delivery", &van},
    {"truck", &truck},
    {"lorry", &truck},
    {"hgv", &truck},
    {"trailer", &truck},
    {"truck_bus", &truck},
    {"heavy", &truck},
    {"truck_with_trailer", &truck},
    {"truck_with_semitrailer", &truck},
    {"tram", &tram},
    {"streetcar", &tram},
    {"train", &train},
    {"rail", &train},
    {"bus", &bus},
    {"coach", &bus},
    {"motorcycle", &motorcycle},
    {"motorbike", &motorcycle},
    {"motorcyclist", &motorcycle},
    {"moped", &motorcycle},
    {"two-wheeler", &motorcycle},
    {"bicycle", &bicycle},
    {"bike", &bicycle},
    {"cyclist", &bicycle},
    {"bicyclist", &bicycle},
    {"bicyclist_with_trailer", &bicycle},
    {"cargobike_driver", &bicycle},
    {"scooter_driver", &bicycle},
    {"pedestrian", &pedestrian},
    {"person", &pedestrian},
    {"pedestrian/bicycle", &pedestrian},
});

}  // namespace

const RoadUserClass* find_class(std::string_view name) {
  const auto lower = [](unsigned char letter) { return std::tolower(letter); };
  for (const auto& [synonym, meaning] : synonyms)
    if (std::ranges::equal(name, synonym, {}, lower)) return meaning;
  return nullptr;
}

const RoadUserClass& class_named(std::string_view name) {
  const RoadUserClass* found = find_class(name);
  return found ? *found : car;
}

void give_typical_size(RoadUser& user, double units_per_metre) {
  if (user.length > 0 && user.width > 0 && user.height_m > 0) return;
  const RoadUserClass& typical = class_named(user.class_name);
  if (user.length <= 0) user.length = typical.length_m * units_per_metre;
  if (user.width <= 0) user.width = typical.width_m * units_per_metre;
  if (user.height_m <= 0) user.height_m = typical.height_m;
}

}  // namespace kdt
