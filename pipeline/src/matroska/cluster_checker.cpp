#include "matroska/cluster_checker.h"

namespace kdt::matroska {

ClusterChecker::ClusterChecker(File& file) : file_(file) {
  const auto segment = file.segment();
  const auto first = segment ? file.child(*segment, Id::cluster) : std::nullopt;
  seek(first ? first->start : 0);
}

void ClusterChecker::seek(std::int64_t position) {
  const auto cluster = file_.find_cluster(position);
  checked_until_ = cluster ? cluster->start : file_.size();
  damage_.reset();
}

const std::optional<ClusterChecker::Damage>& ClusterChecker::damage_at(std::int64_t position) {
  while (checked_until_ <= position && checked_until_ < file_.size()) check_next();
  return damage_;
}

void ClusterChecker::check_next() {
  const auto element = file_.element_at(checked_until_);
  damage_.reset();
  if (element && element->id == Id::cluster && file_.is_intact(*element)) {
    checked_until_ = element->end;
    return;
  }
  // The damage may be in the size, so that says nothing of where the next cluster is.
  const auto next = file_.find_cluster(checked_until_ + 1);
  const bool is_cut = element && element->end > file_.size() && !next;
  if (!is_cut) {
    damage_ = {checked_until_, next ? file_.number_in(*next, Id::cluster_time) : std::nullopt};
  }
  checked_until_ = next ? next->start : file_.size();
}

}  // namespace kdt::matroska
