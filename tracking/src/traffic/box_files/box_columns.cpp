#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "kdt_support/table_cells.h"
#include "traffic/box_files/box_records.h"

namespace kdt::traffic {
namespace {

/// Names as column_key() gives them, with spaces between.
using Names = std::string_view;

constexpr Names frame_numbers = "frame frameid framenumber framenum framenr frameno imageid";
constexpr Names frame_indices = "frameindex frameidx";
constexpr Names seconds = "time t times seconds frametime timestamp";
constexpr Names milliseconds = "timems timestampms";
constexpr Names scores = "score conf confidence prob probability";
/// Those for words come first, since numbers differ from one detector to the next.
constexpr Names labels =
    "classname label name classification category categoryname class cls classid categoryid type";
constexpr Names cameras = "camera video videoname";
constexpr Names picture_widths = "imagewidth imgwidth imgw framewidth videowidth";
constexpr Names picture_heights = "imageheight imgheight imgh frameheight videoheight";
constexpr Names widths = "width w bbwidth bboxwidth bboxw boxwidth boxw wn";
constexpr Names heights = "height h bbheight bboxheight bboxh boxheight boxh hn";

struct NamedForm {
  /// For each of four cells, or for one that holds the whole box.
  std::vector<Names> cells;
  BoxLayout layout;
};

/// The first that a record has is taken.
const std::vector<NamedForm>& named_forms() {
  using enum BoxForm;
  constexpr Names lefts = "xmin x1 left xtl bboxleft bboxx1 boxx1 bboxxmin minx";
  constexpr Names tops = "ymin y1 top ytl bboxtop bboxy1 boxy1 bboxymin miny";
  static const std::vector<NamedForm> forms{
      {{"left bbleft", "top bbtop", widths, heights}, {.first_pixel = 1}},
      {{"x0", "y0", "x1", "y1"}, {corners}},
      {{lefts, tops, "xmax x2 right xbr bboxright bboxx2 boxx2 bboxxmax maxx",
        "ymax y2 bottom ybr bboxbottom bboxy2 boxy2 bboxymax maxy"},
       {corners}},
      {{lefts, tops, widths, heights}, {corner_and_size}},
      {{"xcenter xcentre centerx centrex cx xc", "ycenter ycentre centery centrey cy yc", widths,
        heights},
       {centre_and_size}},
      {{"x bboxx boxx", "y bboxy boxy", widths, heights},
       {.other_form = centre_and_size, .is_form_usual = false}},
      {{"xyxy xyxyn tlbr ltrb"}, {corners}},
      {{"xywh xywhn cxcywh"}, {.form = centre_and_size, .other_form = corner_and_size}},
      {{"tlwh ltwh"}, {corner_and_size}},
      {{"box bbox"}, {.form = corners, .other_form = corner_and_size}}};
  return forms;
}

std::vector<std::string> each_of(Names names) {
  std::vector<std::string> each;
  split_cells(names, ' ', each);
  return each;
}

class Keys {
 public:
  explicit Keys(const std::vector<std::string>& names) : keys_(names.size()) {
    std::ranges::transform(names, keys_.begin(), column_key);
  }

  std::optional<std::size_t> find(Names names) const {
    for (const std::string& name : each_of(names)) {
      if (const auto found = std::ranges::find(keys_, name); found != keys_.end())
        return found - keys_.begin();
    }
    return std::nullopt;
  }

  const NamedForm* form() const {
    const auto form = std::ranges::find_if(named_forms(), [this](const NamedForm& named) {
      return std::ranges::all_of(named.cells,
                                 [this](Names cell) { return find(cell).has_value(); });
    });
    return form == named_forms().end() ? nullptr : &*form;
  }

  bool is_repeated(std::size_t index) const { return std::ranges::count(keys_, keys_[index]) > 1; }

 private:
  std::vector<std::string> keys_;
};

}  // namespace

std::vector<std::string> BoxColumns::known_names() {
  // The first are shown as examples.
  std::string all = fmt::format(
      "frame x1 y1 x2 y2 left top width height score class_name id track_id tracker_id {} {} {} {}",
      frame_numbers, frame_indices, scores, labels);
  for (const NamedForm& form : named_forms()) all += fmt::format(" {}", fmt::join(form.cells, " "));
  return each_of(all + " frametime");
}

bool BoxColumns::name_a_box(const std::vector<std::string>& names) {
  return Keys(names).form() != nullptr;
}

BoxColumns::BoxColumns(const BoxRecord& record) {
  const Keys keys(record.names());
  const auto lack = [&](std::string_view what) {
    record.fail(fmt::format("it needs {}, and has {:.200}", what,
                            fmt::to_string(fmt::join(record.names(), ", "))));
  };
  const NamedForm* form = keys.form();
  if (!form) {
    lack("boxes as left, top, width, height, as x1, y1, x2, y2, or as cx, cy, w, h");
    return;
  }
  layout = form->layout;
  for (const Names cell : form->cells) {
    box.push_back(keys.find(cell).value_or(0));
    if (keys.is_repeated(box.back()))
      record.fail(fmt::format("it has {} more than once", record.names()[box.back()]));
  }

  if (const auto number = keys.find(frame_numbers)) {
    when = *number;
  } else if (const auto index = keys.find(frame_indices)) {
    when = *index;
    layout.first_frame = 0;
  } else if (const auto time = keys.find(seconds) ? keys.find(seconds) : keys.find(milliseconds)) {
    when = *time;
    layout.first_frame.reset();
    if (!keys.find(seconds) || column_unit(record.names()[when]) == "ms") seconds_per_unit = 1e-3;
  } else {
    lack("the frame of each box, or its time in seconds");
  }

  score = keys.find(scores);
  label = keys.find(labels);
  camera = keys.find(cameras);
  picture_width = keys.find(picture_widths);
  picture_height = keys.find(picture_heights);
  if (label && label == keys.find("categoryid")) layout.class_numbers = ClassNumbers::coco_from_1;
  if (layout.first_pixel == 1 && keys.find("visibility")) layout.class_numbers = ClassNumbers::mot;
  // Only OpenTrafficCam has this column, and its x and y are the corner.
  if (keys.find("occurrence")) layout.is_form_usual = true;
}

}  // namespace kdt::traffic
