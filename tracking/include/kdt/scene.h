#pragma once

/// What is known about a camera's view: where the ground is, what to ignore and where to count.
///
/// Pixels count from the top left corner of the picture, whose first pixel has its centre at
/// (0.5, 0.5). The ground is in metres.

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/frame.h"
#include "kdt/point.h"

namespace kdt {

/// A spot on the road surface that can be seen in the picture.
struct SurveyPoint {
  Point pixel;
  /// Metres; in a georeferenced scene, east and north of its origin.
  Point ground;
  std::string name;
};

/// The mapping between the picture and the ground plane.
struct Calibration {
  /// A homography, by rows, from undistorted pixels to metres. Its third row is positive on the
  /// ground and negative above the horizon.
  std::array<double, 9> ground_from_image{1, 0, 0, 0, 1, 0, 0, 0, 1};
  /// A pixel at a distance r from the picture's centre, in half diagonals, belongs at
  /// r / (1 + distortion r^2). Wide lenses have negative values.
  double distortion = 0;
  /// Only if it was estimated from the traffic: the share by which lengths and speeds may be off.
  std::optional<double> scale_error;
};

struct CountingLine {
  std::string name;
  /// In pixels.
  Point from;
  Point to;
};

/// Something fixed that road users cannot see through, such as a building or a hedge.
struct Obstacle {
  std::string name;
  /// In pixels: where it stands on the ground, hidden corners included.
  std::vector<Point> polygon;
  /// By default, nobody sees over it.
  double height_m = 10;
};

/// A lane, an approach, a crossing or a box junction. docs/zones.md says what is measured in it.
struct Zone {
  std::string name;
  /// In pixels, on the road's surface.
  std::vector<Point> polygon;
  /// The tail and the tip of an arrow, in pixels. To drive against it is an incident,
  std::optional<std::array<Point, 2>> direction;
  /// as is to stand for this long,
  std::optional<double> stopped_after_s;
  /// to be faster than this,
  std::optional<double> speed_limit_kmh;
  /// and to be of one of these classes.
  std::vector<std::string> forbidden;
};

/// Two spots on the road, in pixels, and the distance between them.
struct KnownLength {
  Point from;
  Point to;
  double length_m = 0;
};

struct Scene {
  /// The size of the picture that all pixels refer to.
  int width = 0;
  int height = 0;
  std::vector<SurveyPoint> points;
  std::optional<Calibration> calibration;
  /// The longitude (x) and latitude (y) of the ground's origin, in WGS84 degrees.
  std::optional<Point> origin;
  /// Polygons in pixels. Nothing is detected inside them.
  std::vector<std::vector<Point>> masks;
  std::vector<CountingLine> lines;
  /// A pixel's width over its height.
  double pixel_aspect = 1;
  /// Polygons in pixels that anonymised pictures always hide.
  std::vector<std::vector<Point>> privacy;
  std::vector<Obstacle> obstacles;
  /// They may overlap.
  std::vector<Zone> zones;
  /// They give the scale to a calibration that is estimated from the traffic.
  std::vector<KnownLength> known_lengths;
};

struct CalibrationFit {
  Calibration calibration;
  /// For each point, the distance on the ground from where it was said to be.
  std::vector<double> residuals_m;
  /// The point that disagrees with all the others, if there is one. The fit leaves it out.
  std::optional<std::size_t> outlier;
};

/// Fits the ground plane to a scene's points. Throws Error if they cannot define it.
CalibrationFit calibrate(const Scene& scene);

/// A sentence for each usual mistake that a fit shows: a wrong unit, a mirrored or upturned view,
/// and points that disagree.
std::vector<std::string> doubts_about(const Scene& scene, const CalibrationFit& fit);
/// The frame with a grid in metres and the points on it, beside the same seen from above.
Picture calibration_picture(const Frame& frame, const Scene& scene, const CalibrationFit& fit);

/// Reads a table of pixels and their positions, in metres or degrees, into a scene's points.
void read_survey(const std::string& path, Scene& scene);

/// Reads a scene file, and calibrates it if it has points but no calibration, or one that misses
/// them. It warns of all that doubts_about() finds.
Scene read_scene(const std::string& path, const WarningHandler& warn = {});
/// As read_scene(), from the file's text. `name` is for messages.
Scene parse_scene(const std::string& text, const std::string& name,
                  const WarningHandler& warn = {});
/// Reads a scene file as it is written, with no fit and no doubts, so that it can be corrected.
Scene read_unchecked_scene(const std::string& path, const WarningHandler& warn = {});
std::string scene_text(const Scene& scene);

/// The same view at another resolution. Throws Error if the picture's shape differs.
Scene resized(Scene scene, int width, int height);

}  // namespace kdt
