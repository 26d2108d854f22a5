#include "traffic/track/blob_matching.h"

#include "traffic/track/assignment.h"

namespace kdt::traffic {
namespace {

constexpr double blob_error = 0.04;
constexpr double shared_blob_error = 0.08;
/// A track's box is still settling for this long, and believes any blob.
constexpr double youth_s = 0.3;

class BlobMatcher {
 public:
  BlobMatcher(std::span<const Blob> blobs, std::span<Track> tracks, const Pictures& pictures,
              const Box& picture, double time_s)
      : blobs_(blobs),
        tracks_(tracks),
        pictures_(pictures),
        picture_(picture),
        time_s_(time_s),
        owners_(blobs.size()),
        used_(blobs.size()) {}

  std::vector<Box> match(double elapsed_s) {
    find_owners();
    for (std::size_t blob = 0; blob < blobs_.size(); ++blob) {
      drop_duplicates(owners_[blob], elapsed_s);
      if (owners_[blob].size() == 1) {
        correct_alone(*owners_[blob].front(), blob);
      } else {
        for (Track* track : owners_[blob]) correct_in_company(*track, blob);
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
      if (!track.active) return fit > 0.35 ? 0.5 * fit : 0;
      return fit > 0.2 ? fit * (track.confirmed() ? 1 : 0.6) : 0;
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
      if (cover(*best) < 0.5) continue;
      owners_[best - blobs_.begin()].push_back(&track);
      used_[best - blobs_.begin()] = true;
    }
  }

  /// Two tracks on one blob that move as one are one vehicle, if one lies within the other or they
  /// have never been apart.
  void drop_duplicates(std::vector<Track*>& owners, double elapsed_s) const {
    for (Track* track : owners) {
      const auto absorbs = [&](const Track* other) {
        if (other == track || other->ended || track->is_detected(time_s_)) return false;
        if (!track->confirmed() && other->confirmed()) return true;
        const Point velocity = other->filter.velocity();
        const bool together = norm(track->filter.velocity() - velocity) <
                              0.2 * norm(velocity) + 0.2 * size_of(other->box());
        return together &&
               (track->sibling == other->serial || share_inside(track->box(), other->box()) > 0.75);
      };
      const auto keeper = std::ranges::find_if(owners, absorbs);
      track->duplicate_s = keeper != owners.end() ? track->duplicate_s + elapsed_s : 0;
      track->ended = keeper != owners.end() && (!track->confirmed() || track->duplicate_s > 0.5);
      if (track->ended && track->sibling == (*keeper)->serial && !(*keeper)->is_detected(time_s_)) {
        (*keeper)->filter.reset(enclosing((*keeper)->box(), track->box()));
      }
    }
    std::erase_if(owners, [](const Track* track) { return track->ended; });
  }

  /// The blob with the loose pieces that lie close to it within the track's box.
  Box with_fragments(const Track& track, std::size_t blob) {
    Box whole = blobs_[blob].box;
    const double size = size_of(track.box());
    for (std::size_t other = 0; other < blobs_.size(); ++other) {
      const Box& piece = blobs_[other].box;
      if (used_[other] || share_inside(piece, grown(track.box(), 0.1 * size)) < 0.7) continue;
      const Box joined = enclosing(whole, piece);
      const bool close = area(intersection(grown(whole, 0.15 * size), piece)) > 0;
      if (!close || area(whole) + area(piece) < 0.6 * area(joined)) continue;
      whole = joined;
      used_[other] = true;
    }
    return whole;
  }

  void correct_alone(Track& track, std::size_t blob) {
    const Box box = with_fragments(track, blob);
    const Box predicted = track.box();
    if (track.detected_s == time_s_) return;
    if (track.detections > 1 && (track.is_detected(time_s_) || overlap(box, predicted) < 0.6)) {
      // A detector knows the outline better, so the blob only shows that something is still there.
      if (pictures_.filled_share(predicted) > 0.3 && track.active) track.seen_s = time_s_;
      return;
    }
    track.seen_s = time_s_;
    if (time_s_ - track.born_s < youth_s && track.followed) return track.filter.reset(box);
    const std::array<bool, 4> cut = cut_sides(box, picture_);
    const std::array<bool, 4> was_cut = cut_sides(track.last_box, picture_);
    for (std::size_t side = 0; side < cut.size(); ++side) {
      if (cut[side] && was_cut[side]) {
        track.filter.reset_side(side, sides_of(box)[side]);
      } else {
        track.filter.correct_side(side, sides_of(box)[side], blob_error);
      }
    }
  }

  /// Only the sides that a track has on the outside of a shared blob tell anything about it.
  void correct_in_company(Track& track, std::size_t blob) const {
    if (track.detected_s == time_s_ || pictures_.filled_share(track.box()) < 0.3) return;
    if (track.followed || time_s_ - track.detected_s > 1e6) track.seen_s = time_s_;
    if (track.is_detected(time_s_)) return;
    const Sides outer = sides_of(blobs_[blob].box);
    for (std::size_t side = 0; side < outer.size(); ++side) {
      const double outwards = side < 2 ? -1 : 1;
      const auto shortfall = [&](const Track* owner) {
        return outwards * (outer[side] - sides_of(owner->box())[side]);
      };
      const bool outermost = *std::ranges::min_element(owners_[blob], {}, shortfall) == &track;
      if (shortfall(&track) < 0 || (outermost && shortfall(&track) < 0.3 * size_of(track.box()))) {
        track.filter.correct_side(side, outer[side], shared_blob_error);
      }
    }
  }

  std::vector<Box> unexplained() const {
    std::vector<Box> boxes;
    for (std::size_t blob = 0; blob < blobs_.size(); ++blob) {
      const Box& box = blobs_[blob].box;
      const auto explains = [&](const Track& track) {
        return track.is_detected(time_s_) && share_inside(box, track.box()) > 0.4;
      };
      if (!used_[blob] && blobs_[blob].strong && std::ranges::none_of(tracks_, explains)) {
        boxes.push_back(box);
      }
    }
    return boxes;
  }

  std::span<const Blob> blobs_;
  std::span<Track> tracks_;
  const Pictures& pictures_;
  Box picture_;
  double time_s_;
  std::vector<std::vector<Track*>> owners_;
  std::vector<bool> used_;
};

}  // namespace

std::vector<Box> match_blobs(std::span<const Blob> blobs, std::span<Track> tracks,
                             const Pictures& pictures, const Box& picture, double time_s,
                             double elapsed_s) {
  return BlobMatcher(blobs, tracks, pictures, picture, time_s).match(elapsed_s);
}

}  // namespace kdt::traffic
