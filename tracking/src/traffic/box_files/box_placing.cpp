#include "traffic/box_files/box_placing.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

/// Fractions of the picture reach a little beyond it at most, and no road user is so few pixels.
constexpr float largest_fraction = 1.5;
/// Detectors cut their boxes at the picture's edge, to within this.
constexpr double edge_px = 2;
/// So many boxes that end on one line are no coincidence.
constexpr std::ptrdiff_t telling_boxes = 3;
/// Trackers let some boxes leave the picture, but not this share of them.
constexpr double stray_share = 0.05;
/// The longer sides of cameras' and detectors' pictures.
constexpr std::array usual_sides_px{320,  352,  416,  480,  640,  704,  720,
                                    800,  960,  1024, 1280, 1600, 1920, 2048,
                                    2304, 2560, 2592, 2688, 3072, 3840, 4096};

std::string_view name_of(BoxForm form) {
  if (form == BoxForm::corners) return "two corners";
  return form == BoxForm::centre_and_size ? "a centre and a size" : "a corner and a size";
}

template <typename Test>
std::ptrdiff_t count_boxes(const BoxFile& file, const BoxPlacing& placing, Test test) {
  return std::ranges::count_if(file.rows,
                               [&](const BoxRow& row) { return test(placing.box_of(row)); });
}

std::ptrdiff_t count_overhanging(const BoxFile& file, const BoxPlacing& placing, Point size) {
  return count_boxes(file, placing, [size](const Box& box) {
    return std::min(box.left, box.top) < -edge_px || box.right > size.x + edge_px ||
           box.bottom > size.y + edge_px;
  });
}

bool could_be_corners(const BoxFile& file) {
  return std::ranges::all_of(file.rows, [](const BoxRow& row) {
    return row.numbers[2] >= row.numbers[0] && row.numbers[3] >= row.numbers[1];
  });
}

BoxForm choose_form(const BoxFile& file, BoxPlacing placing, Point size, bool are_fractions,
                    const WarningHandler& warn) {
  const BoxLayout& layout = file.layout;
  if (!layout.other_form) return layout.form;
  const BoxForm other = *layout.other_form;
  if (layout.form == BoxForm::corners) return could_be_corners(file) ? layout.form : other;
  if (other == BoxForm::corners && !could_be_corners(file)) return layout.form;

  const std::ptrdiff_t own_misfits = count_overhanging(file, placing, size);
  placing.form = other;
  const std::ptrdiff_t other_misfits = count_overhanging(file, placing, size);
  if (other_misfits == 0 && own_misfits >= telling_boxes) {
    warn(fmt::format("{}: its boxes fit the picture only as {}, and are read so", file.name,
                     name_of(other)));
    return other;
  }
  if (layout.is_form_usual || (own_misfits == 0 && other_misfits >= telling_boxes))
    return layout.form;
  // Fractions are YOLO's habit, and so are centres.
  warn(fmt::format("{}: x and y are taken for each box's {}; if they are its {}, name them {}",
                   file.name, are_fractions ? "centre" : "top left corner",
                   are_fractions ? "top left corner" : "centre",
                   are_fractions ? "x_min and y_min" : "cx and cy"));
  return are_fractions ? BoxForm::centre_and_size : BoxForm::corner_and_size;
}

/// A usual size with the video's shape that holds all the boxes, and at whose edge some end.
std::optional<Point> size_shown_by_edges(const BoxFile& file, const BoxPlacing& placing,
                                         Point video_size) {
  Box all;
  for (const BoxRow& row : file.rows) all = enclosing(all, placing.box_of(row));
  for (const int side_px : usual_sides_px) {
    const Point size = video_size * (side_px / std::max(video_size.x, video_size.y));
    if (all.right > size.x + edge_px || all.bottom > size.y + edge_px) continue;
    const auto is_at_edge = [size](const Box& box) {
      return box.right >= size.x - edge_px || box.bottom >= size.y - edge_px;
    };
    return count_boxes(file, placing, is_at_edge) >= telling_boxes ? std::optional(size)
                                                                   : std::nullopt;
  }
  return std::nullopt;
}

/// For a file that does not say how large its picture is.
double guess_scale(const BoxFile& file, const BoxPlacing& placing, Point video_size,
                   const WarningHandler& warn) {
  constexpr std::string_view advice = "columns image_width and image_height give its size";
  const std::ptrdiff_t strays = count_boxes(file, placing, [video_size](const Box& box) {
    return box.centre().x > video_size.x || box.centre().y > video_size.y;
  });
  const std::optional<Point> shown = size_shown_by_edges(file, placing, video_size);
  if (shown && shown->x > video_size.x && strays > 0) {
    warn(fmt::format(
        "{}: its boxes end at the edge of a {:.0f}x{:.0f} picture, and are scaled to the video's "
        "{}x{}; if it is another, {}",
        file.name, shown->x, shown->y, video_size.x, video_size.y, advice));
    return video_size.x / shown->x;
  }
  if (static_cast<double>(strays) > stray_share * static_cast<double>(file.rows.size())) {
    warn(fmt::format(
        "{}: {} of its {} boxes are outside the video's {}x{} pixels; if they are of a larger "
        "picture, {}",
        file.name, strays, file.rows.size(), video_size.x, video_size.y, advice));
  } else if (shown && shown->x + edge_px < video_size.x) {
    // They may as well be of a part of the video's picture, so they are left as they are.
    warn(fmt::format(
        "{}: its boxes end at the edge of a {:.0f}x{:.0f} picture, and the video is {}x{}; if they "
        "are of a smaller picture, {}",
        file.name, shown->x, shown->y, video_size.x, video_size.y, advice));
  }
  return 1;
}

}  // namespace

Box BoxPlacing::box_of(const BoxRow& row) const {
  const auto [x, y, third, fourth] = row.numbers;
  Box box{x, y, third, fourth};
  if (form == BoxForm::corner_and_size) box = {x, y, x + third, y + fourth};
  if (form == BoxForm::centre_and_size)
    box = {x - third / 2, y - fourth / 2, x + third / 2, y + fourth / 2};
  return {(box.left - first_pixel) * scale.x, (box.top - first_pixel) * scale.y,
          (box.right - first_pixel) * scale.x, (box.bottom - first_pixel) * scale.y};
}

BoxPlacing place_boxes(const BoxFile& file, std::optional<Point> video_size,
                       const WarningHandler& warn) {
  BoxPlacing placing{file.layout.form, file.layout.first_pixel};
  if (!video_size || file.rows.empty()) return placing;
  const bool are_fractions = std::ranges::all_of(file.rows, [](const BoxRow& row) {
    return std::ranges::max(row.numbers) <= largest_fraction;
  });
  if (are_fractions) {
    placing.first_pixel = 0;
    placing.scale = *video_size;
  } else if (file.picture_size) {
    placing.scale = {video_size->x / file.picture_size->x, video_size->y / file.picture_size->y};
  }
  placing.form = choose_form(file, placing, *video_size, are_fractions, warn);
  if (!are_fractions && !file.picture_size)
    placing.scale = placing.scale * guess_scale(file, placing, *video_size, warn);
  return placing;
}

}  // namespace kdt::traffic
