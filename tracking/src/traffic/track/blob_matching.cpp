#include "traffic/track/blob_matching.h"

#include "traffic/track/assignment.h"

namespace kdt::traffic {
namespace {

/// Of a side, in box sizes.
constexpr double blob_error_sizes = 0.06;
constexpr double shared_blob_error_sizes = 0.08;
/// A track's box is still settling for this long, and believes any blob.
constexpr double youth_s = 0.3;
/// A box with less foreground than this is empty.
constexpr double least_filled_share = 0.3;
/// A blob stands in for a missed detection only if it overlaps the track by this much.
constexpr double detected_overlap = 0.6;
/// A blob starts a track only if this share of it is outside detected road users.
constexpr double undetected_share = 0.6;
/// The least overlap of a track with its own blob, and the least share of it in one that it shares.
constexpr double own_overlap = 0.2;
constexpr double shared_cover = 0.5;
/// As multiples of a typical vehicle's size: the least for one vehicle, and for two together.
constexpr double one_vehicle_size = 0.55;
constexpr double two_vehicles_size = 1.25;
/// Two pieces that fill less than this share of the box around them are not one thing.
constexpr double one_thing_fill = 0.7;
/// A piece that looks like another road user for this long is let go.
constexpr double parting_s = 0.12;
/// A track with this share of itself in another that moves alike is a part of it, after this long.
constexpr double part_share = 0.75;
constexpr double joining_s = 0.6;
/// In a shared blob, a side is drawn out to the blob's if that is within this many sizes.
constexpr double outer_side_reach_sizes = 0.2;
/// A track that has gone this far by itself was a road user, whatever it joins later.
constexpr double proven_travel_sizes = 1;
/// Tracks that together cover less than this share of a blob that is this convex are its pieces.
constexpr double pieces_share = 0.45;
constexpr double one_vehicle_convexity = 0.85;

class BlobMatcher {
 public:
  BlobMatcher(std::span<const Blob> blobs, std::span<Track> tracks, const Moment& now)
      : blobs_(blobs), tracks_(tracks), now_(now), owners_(blobs.size()), used_(blobs.size()) {
    for (const Track& track : tracks_) {
      // A standing box around a bridge or a building does not account for what passes it.
      if (track.is_vouched_for(now.time_s) &&
          now.pictures.filled_share(track.box()) > least_filled_share)
        detected_.push_back(grown(track.box(), 0.1 * size_of(track.box())));
    }
  }

  std::vector<Box> match() {
    find_owners();
    drop_duplicates();
    for (std::size_t blob = 0; blob < blobs_.size(); ++blob) {
      for (Track* track : owners_[blob]) {
        if (track->stand.is_held()) {
          track->seen_s = now_.time_s;
        } else if (owners_[blob].size() == 1) {
          correct_alone(*track, blob);
        } else {
          correct_in_company(*track, blob);
        }
      }
    }
    return unexplained();
  }

 private:
  void find_owners() {
    std::vector<bool> placed(tracks_.size());
    const auto gain = [&](std::size_t index, std::size_t blob) {
      const Track& track = tracks_[index];
      // Without flow, a new track has no velocity yet and may be some way off.
      const double margin = track.followed ? 1 : 0.2 * size_of(track.box());
      const double fit = overlap(grown(track.box(), margin), grown(blobs_[blob].box, margin));
      if (!track.active) {
        return fit > 0.35 &&
                       track.appearance.likeness(now_.pictures.appearance(blobs_[blob].box)) > 0.75
                   ? 0.5 * fit
                   : 0;
      }
      return fit > own_overlap ? fit * (track.confirmed() ? 1 : 0.6) : 0;
    };
    for (const auto& [track, blob] : best_assignment(tracks_.size(), blobs_.size(), gain)) {
      owners_[blob].push_back(&tracks_[track]);
      placed[track] = used_[blob] = true;
    }
    for (std::size_t index = 0; index < tracks_.size(); ++index) {
      Track& track = tracks_[index];
      if (placed[index] || !track.active || blobs_.empty()) continue;
      const auto cover = [&](const Blob& blob) { return share_inside(track.box(), blob.box); };
      const auto best = std::ranges::max_element(blobs_, {}, cover);
      if (cover(*best) < shared_cover) continue;
      owners_[best - blobs_.begin()].push_back(&track);
      used_[best - blobs_.begin()] = true;
    }
  }

  /// Whether each of two boxes is large enough to be a vehicle of its own.
  bool are_two_vehicles(const Box& a, const Box& b) const {
    const auto smaller = std::min(now_.sizes.relative_size(a), now_.sizes.relative_size(b));
    return smaller > one_vehicle_size &&
           now_.sizes.relative_size(enclosing(a, b)) > two_vehicles_size;
  }

  /// Two tracks that move as one are one road user, if one lies within the other or they have never
  /// been apart.
  bool is_part_of(const Track& part, const Track& whole) const {
    if (&part == &whole || whole.ended || part.is_detected(now_.time_s)) return false;
    const Point velocity = whole.filter.velocity();
    if (norm(part.filter.velocity() - velocity) > 0.3 * (norm(velocity) + size_of(whole.box())))
      return false;
    if (share_inside(part.box(), whole.box()) > part_share) return true;
    return std::ranges::count(part.siblings, whole.serial) > 0 &&
           !are_two_vehicles(part.box(), whole.box());
  }

  void drop_if_duplicate(Track& track, const std::vector<Track*>& on_its_blob) const {
    const auto is_sibling = [&](const Track& other) {
      return std::ranges::count(track.siblings, other.serial) > 0;
    };
    const auto keeper = std::ranges::find_if(tracks_, [&](const Track& other) {
      if (std::ranges::count(on_its_blob, &other) == 0) {
        return other.active && is_sibling(other) &&
               now_.sizes.relative_size(enclosing(track.box(), other.box())).value_or(2) <
                   two_vehicles_size &&
               is_part_of(track, other);
      }
      const bool outranked =
          !track.confirmed() && track.detections == 0 && other.confirmed() && !other.ended;
      return outranked || is_part_of(track, other);
    });
    if (keeper == tracks_.end()) {
      track.duplicate_s = std::max(track.duplicate_s - now_.elapsed_s, 0.0);
      return;
    }
    track.duplicate_s += now_.elapsed_s;
    const bool shares_blob = std::ranges::count(on_its_blob, &*keeper) > 0;
    track.ended = (shares_blob && !track.confirmed()) ||
                  track.duplicate_s > (is_sibling(*keeper) ? 0.2 : joining_s);
    track.mistaken =
        track.ended && is_sibling(*keeper) && track.evidence.farthest_sizes < proven_travel_sizes;
    if (track.ended && is_sibling(*keeper) && track.duplicate_s > 0.2 &&
        !keeper->is_detected(now_.time_s)) {
      keeper->filter.reset(enclosing(keeper->box(), track.box()));
    }
  }

  /// A vehicle that came into view in pieces has several small tracks. The largest gets all of it.
  void join_pieces(std::size_t blob) {
    const std::vector<Track*>& owners = owners_[blob];
    if (owners.size() < 2 || blobs_[blob].convexity < one_vehicle_convexity) return;
    double covered = 0;
    for (const Track* track : owners) {
      if (track->detections > 0) return;
      covered += area(track->box());
    }
    if (covered > pieces_share * area(blobs_[blob].box)) return;
    Track* largest =
        std::ranges::max(owners, {}, [](const Track* track) { return area(track->box()); });
    for (Track* track : owners) track->ended = track->mistaken = track != largest;
    largest->filter.reset(blobs_[blob].box);
  }

  void drop_duplicates() {
    for (std::size_t blob = 0; blob < blobs_.size(); ++blob) {
      join_pieces(blob);
      for (Track* track : owners_[blob]) {
        if (!track->ended) drop_if_duplicate(*track, owners_[blob]);
      }
      std::erase_if(owners_[blob], [](const Track* track) { return track->ended; });
      used_[blob] = !owners_[blob].empty();
    }
  }

  /// The blob with the loose pieces that lie close to it around the track's box. A piece that keeps
  /// looking like another vehicle is let go.
  Box with_fragments(Track& track, std::size_t blob) {
    Box whole = blobs_[blob].box;
    const double size = size_of(track.box());
    bool divided = false;
    for (std::size_t other = 0; other < blobs_.size(); ++other) {
      const Box& piece = blobs_[other].box;
      if (used_[other]) continue;
      const Box joined = enclosing(whole, piece);
      const bool close = area(intersection(grown(whole, 0.2 * size), piece)) > 0;
      const bool within = share_inside(piece, grown(track.box(), 0.1 * size)) > 0.6;
      if (!close || !within) continue;
      const bool another = are_two_vehicles(whole, piece) ||
                           area(whole) + area(piece) < one_thing_fill * area(joined);
      divided = divided || another;
      if (another && track.divided_s > parting_s && !track.is_detected(now_.time_s)) {
        track.filter.reset(whole);
        continue;
      }
      whole = joined;
      used_[other] = true;
    }
    track.divided_s = std::max(track.divided_s + (divided ? 1 : -0.5) * now_.elapsed_s, 0.0);
    return whole;
  }

  /// Whether there is foreground in the track's box that is not just a detected neighbour.
  bool is_supported(const Track& track) const {
    return track.active && now_.pictures.filled_share(track.box(), detected_) > least_filled_share;
  }

  void correct_alone(Track& track, std::size_t blob) {
    const Box box = with_fragments(track, blob);
    const Box predicted = track.box();
    if (track.is_vouched_for(now_.time_s)) return;
    if (track.detections > 1 && overlap(box, predicted) < detected_overlap) {
      // A detector knows the outline better, so the blob only shows that something is still there.
      if (is_supported(track)) track.seen_s = now_.time_s;
      return;
    }
    track.measure(box, predicted, now_.time_s);
    if (now_.time_s - track.born_s < youth_s && track.followed) {
      track.filter.reset(box);
      return;
    }
    track.filter.correct(box, blob_error_sizes, cut_sides(track.last_box, now_.picture));
    track.measured = track.box();
  }

  /// Whether the foreground goes on from a side that was cut off to the picture's border.
  bool is_still_entering(const Track& track, std::size_t side) const {
    if (!cut_sides(track.last_box, now_.picture)[side]) return false;
    Sides strip = sides_of(track.box());
    strip[side] = sides_of(now_.picture)[side];
    strip[side ^ 2] = strip[side] + (side < 2 ? 0.1 : -0.1) * size_of(track.box());
    return now_.pictures.filled_share(box_of(strip)) > 0.3;
  }

  /// Only the sides that a track has on the outside of a shared blob tell anything about it.
  void correct_in_company(Track& track, std::size_t blob) const {
    if (track.is_vouched_for(now_.time_s) || !is_supported(track)) return;
    if (track.followed || track.detections == 0) track.seen_s = now_.time_s;
    if (track.is_detected(now_.time_s)) return;
    const Sides outer = sides_of(blobs_[blob].box);
    for (std::size_t side = 0; side < outer.size(); ++side) {
      const double outwards = side < 2 ? -1 : 1;
      const auto shortfall = [&](const Track* owner) {
        return outwards * (outer[side] - sides_of(owner->box())[side]);
      };
      const bool outermost = *std::ranges::min_element(owners_[blob], {}, shortfall) == &track;
      if (is_still_entering(track, side)) {
        track.filter.reset_side(side, sides_of(now_.picture)[side]);
      } else if (shortfall(&track) < 0 ||
                 (outermost && shortfall(&track) < outer_side_reach_sizes * size_of(track.box()))) {
        track.filter.correct_side(side, outer[side], shared_blob_error_sizes);
      }
    }
  }

  std::vector<Box> unexplained() const {
    std::vector<Box> boxes;
    for (std::size_t blob = 0; blob < blobs_.size(); ++blob) {
      const Box& box = blobs_[blob].box;
      if (!used_[blob] && blobs_[blob].strong &&
          now_.pictures.filled_share(box, detected_) >
              undetected_share * now_.pictures.filled_share(box)) {
        boxes.push_back(box);
      }
    }
    return boxes;
  }

  std::span<const Blob> blobs_;
  std::span<Track> tracks_;
  Moment now_;
  std::vector<std::vector<Track*>> owners_;
  std::vector<bool> used_;
  /// The boxes, with a margin, of the tracks that the detector found in its latest run.
  std::vector<Box> detected_;
};

}  // namespace

std::vector<Box> match_blobs(std::span<const Blob> blobs, std::span<Track> tracks,
                             const Moment& now) {
  return BlobMatcher(blobs, tracks, now).match();
}

}  // namespace kdt::traffic
