#include "traffic/box_files/box_classes.h"

#include <algorithm>
#include <array>

#include "conflicts/classes.h"
#include "kdt_support/table_cells.h"
#include "traffic/network/layout.h"

namespace kdt::traffic {
namespace {

using Kind = std::optional<std::string>;

/// How many numbers each way of counting has.
constexpr int coco_numbers_from_0 = 80;
constexpr int coco_numbers_from_1 = 91;

/// The rest of COCO's classes and Frigate's own, as column_key() gives them, between spaces.
constexpr std::string_view other_things =
    " airplane aeroplane boat trafficlight firehydrant stopsign parkingmeter bench bird cat dog "
    "horse sheep cow elephant bear zebra giraffe backpack umbrella handbag tie suitcase frisbee "
    "skis snowboard sportsball kite baseballbat baseballglove skateboard surfboard tennisracket "
    "bottle wineglass cup fork knife spoon bowl banana apple sandwich orange broccoli carrot "
    "hotdog "
    "pizza donut cake chair couch sofa pottedplant bed diningtable toilet tv tvmonitor laptop "
    "mouse "
    "remote keyboard cellphone microwave oven toaster sink refrigerator book clock vase scissors "
    "teddybear hairdrier toothbrush trafficsign face licenseplate package wastebin ";

/// The classes of MOT16 and later. From 8 to 12 are posters, things in the way and reflections.
Kind mot_kind(int number) {
  constexpr std::array kinds{"",        "pedestrian", "", "car",
                             "bicycle", "motorcycle", "", "pedestrian"};
  return number < std::ssize(kinds) ? Kind(kinds[number]) : Kind();
}

/// On a road, most of what a COCO detector finds apart from people is cars.
bool looks_like_coco(const BoxFile& file, const std::vector<std::string>& coco) {
  std::vector<std::int64_t> counts(file.labels.size());
  for (const BoxRow& row : file.rows) ++counts[row.label];
  std::int64_t cars = 0;
  std::int64_t others = 0;
  for (std::size_t label = 0; label < counts.size(); ++label) {
    const std::optional<int> number = class_number(file.labels[label]);
    if (!number) continue;
    const std::string kind = *number < std::ssize(coco) ? coco[*number] : "";
    if (kind != "pedestrian") (kind == "car" ? cars : others) += counts[label];
  }
  return cars > 0 && cars >= others;
}

}  // namespace

std::optional<int> class_number(const std::string& label) {
  constexpr double most_classes = 1e6;
  const auto number = read_number(label);
  if (!number || number->value < 0 || number->value > most_classes) return std::nullopt;
  return static_cast<int>(number->value);
}

Kind kind_named(std::string label) {
  std::ranges::replace(label, ' ', '_');
  // What a detector calls a train is a tram, on a road.
  if (const RoadUserClass* known = find_class(label))
    return std::string(known->name == "train" ? "tram" : known->name);
  const bool is_other = other_things.find(" " + column_key(label) + " ") != std::string_view::npos;
  return is_other ? Kind() : "";
}

std::vector<Kind> kinds_of_labels(const BoxFile& file, const WarningHandler& warn) {
  const bool from_1 = file.layout.class_numbers == ClassNumbers::coco_from_1;
  const std::vector<std::string> coco =
      coco_road_users(from_1 ? coco_numbers_from_1 : coco_numbers_from_0);
  const bool is_coco = looks_like_coco(file, coco);
  // A detector of one class numbers it 0, whatever it is.
  const bool has_one_class = file.labels.size() == 1 && class_number(file.labels[0]) == 0;
  bool has_guessed = false;
  std::vector<Kind> kinds;
  for (const std::string& label : file.labels) {
    const std::optional<int> number = class_number(label);
    if (!number) {
      kinds.push_back(kind_named(label));
    } else if (has_one_class) {
      kinds.emplace_back("");
    } else if (file.layout.class_numbers == ClassNumbers::mot) {
      kinds.push_back(mot_kind(*number));
    } else {
      const std::string kind = *number < std::ssize(coco) ? coco[*number] : "";
      kinds.push_back(kind.empty() && is_coco ? Kind() : kind);
      has_guessed = !is_coco;
    }
  }
  if (has_guessed) {
    warn(file.name +
         ": its classes are numbers, and are taken for COCO's; if they are not, give their names "
         "in a column class_name");
  }
  return kinds;
}

}  // namespace kdt::traffic
