#pragma once

#include <limits>

#include "traffic/track/evidence.h"
#include "traffic/track/pictures.h"
#include "traffic/track/stand.h"

namespace kdt::traffic {

/// What the tracker believes about one road user.
struct Track {
  Track(int number, const Box& box, double time_s)
      : serial(number),
        filter(box),
        first_box(box),
        last_box(box),
        born_s(time_s),
        seen_s(time_s) {}

  Box box() const { return filter.box(); }
  bool confirmed() const { return id != 0; }
  /// Whether a network or a file has been keeping up with it.
  bool is_detected(double time_s) const { return time_s < fresh_until_s; }
  /// Whether the detector's latest run found it.
  bool is_vouched_for(double time_s) const { return is_detected(time_s) && misses == 0; }
  /// Notes that its outline was seen in this frame.
  void measure(const Box& outline, const Box& predicted, double time_s) {
    measured = outline;
    fit = overlap(outline, predicted);
    seen_s = time_s;
  }
  /// Whether it has gone further than a flicker or a fading trace could seem to.
  bool has_travelled(double sizes) const {
    return std::min(norm(last_box.centre() - first_box.centre()), 1.5 * norm(carried + slid)) >
           sizes * size_of(last_box) + 3;
  }

  int serial;
  /// 0 until it has proved to be real.
  int id = 0;
  /// Whether it has the id of a track that was lost.
  bool continues = false;
  BoxFilter filter;
  Appearance appearance;
  Evidence evidence;
  /// Those of its latest detection.
  std::string kind;
  double score = 0;
  /// Its outline in this frame, if a detection or a region of its own gave one.
  std::optional<Box> measured;
  /// The overlap of its latest outline with the prediction.
  double fit = 0;
  /// Whether it was seen in the frame just before this one.
  bool gapless = false;
  /// How flow moved each side into this frame.
  Sides step{};
  Box first_box;
  /// Where it was when last seen.
  Box last_box;
  /// The largest size that it has had.
  double largest_px = 0;
  double born_s;
  /// When something last showed that it is there, and when a detection did.
  double seen_s;
  double detected_s = std::numeric_limits<double>::lowest();
  double fresh_until_s = std::numeric_limits<double>::lowest();
  int sightings = 0;
  /// Only the strong ones.
  int detections = 0;
  /// Runs of the detector since it was last detected.
  int misses = 0;
  /// Whether optical flow carried it into this frame.
  bool followed = false;
  /// Whether it was seen in the frame before.
  bool active = true;
  /// How far optical flow has carried it in all.
  Point carried;
  /// How far its outline has moved as a whole while flow found nothing to hold on to.
  Point slid;
  Stand stand;
  /// For how long it has looked like a part of another track.
  double duplicate_s = 0;
  /// The serials of the tracks that it was touching at birth and has stayed beside.
  std::vector<int> siblings;
  /// For how long its blob has been two large pieces.
  double divided_s = 0;
  /// Where it was when it last served as an example of a vehicle's size.
  Point measured_at;
  bool ended = false;
  /// It has ended because it was never a road user of its own.
  bool mistaken = false;
};

}  // namespace kdt::traffic
