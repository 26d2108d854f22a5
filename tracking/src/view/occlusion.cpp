#include "view/occlusion.h"

#include <array>

#include "view/quadratic.h"

namespace kdt::view {
namespace {

/// A few spans in order, without an allocation.
class FewSpans {
 public:
  const Span* begin() const { return spans_.data(); }
  const Span* end() const { return spans_.data() + size_; }
  /// Keeps them in the order of their starts.
  void add(Span span) {
    std::size_t place = size_++;
    for (; place > 0 && spans_[place - 1].from > span.from; --place)
      spans_[place] = spans_[place - 1];
    spans_[place] = span;
  }

 private:
  /// A box has four sides, and a sight line's direction three stages with two corners each, which
  /// it can pass twice. Around those 16 spans lie 17.
  std::array<Span, 17> spans_;
  std::size_t size_ = 0;
};

/// From 0 to 1, exactly so at both ends.
double part_of(Span span, double share) {
  return share >= 1 ? span.to : span.from + share * span.length();
}

/// Adds where a quadratic, given by its Bernstein coefficients over `part`, is positive. One that
/// stays within the tolerance of zero is not.
void add_positive(double first, double middle, double last, double tolerance, Span part,
                  FewSpans& spans) {
  if (std::max({first, middle, last}) <= tolerance) return;
  if (std::min({first, middle, last}) > 0) {
    spans.add(part);
    return;
  }
  const SignChanges changes(
      Polynomial<2>{{first, 2 * (middle - first), first - 2 * middle + last}});
  bool is_positive = changes.ends_positive;
  double to = 1;
  for (int i = changes.count - 1; i >= -1; --i, is_positive = !is_positive) {
    const double from = i < 0 ? 0 : std::clamp(changes.roots[i], 0.0, 1.0);
    if (is_positive && from < to) spans.add({part_of(part, from), part_of(part, to)});
    to = from;
  }
}

/// Where two ends, which go from `p` to `p_later` and from `q` to `q_later`, are both over a limit.
Span both_beyond(double p, double p_later, double q, double q_later, double limit) {
  if (std::min(std::max(p, p_later), std::max(q, q_later)) <= limit + touch_m) return {0, 0};
  Span span{0, 1};
  for (const auto& [first, last] : {std::pair(p, p_later), std::pair(q, q_later)}) {
    if (first <= limit) span.from = std::max(span.from, (limit - first) / (last - first));
    if (last <= limit) span.to = std::min(span.to, (limit - first) / (last - first));
  }
  return span;
}

/// A segment in a box's own frame, with x along its length.
struct Segment {
  Point step() const { return q - p; }

  Point p;
  Point q;
};

Segment mix(const Segment& from, const Segment& to, double share) {
  return {kdt::mix(from.p, to.p, share), kdt::mix(from.q, to.q, share)};
}

/// Adds where all four corners lie on one side of the segment's line. The segment's direction stays
/// in one quadrant, so the same two corners are outermost throughout.
void add_passing(const Segment& first, const Segment& last, const Leg& box, Span part,
                 FewSpans& clear) {
  const double longest = std::max(size_of(first.step()), size_of(last.step()));
  const auto reach_of = [&](Point step) {
    return box.half_length * std::abs(step.y) + box.half_width * std::abs(step.x);
  };
  const double first_reach = reach_of(first.step());
  const double last_reach = reach_of(last.step());
  const double first_side = cross(first.p, first.step());
  const double middle_side = (cross(first.p, last.step()) + cross(last.p, first.step())) / 2;
  const double last_side = cross(last.p, last.step());
  for (const double sign : {1.0, -1.0}) {
    add_positive(sign * first_side - first_reach,
                 sign * middle_side - (first_reach + last_reach) / 2, sign * last_side - last_reach,
                 touch_m * longest, part, clear);
  }
}

/// The share of the way at which a number changes its sign, or else 1.
double turning_share(double first, double last) {
  return first * last < 0 ? first / (first - last) : 1;
}

/// The leg that goes on from a time.
const Leg* leg_after(Legs legs, double time_s) {
  if (time_s < legs.front().end_s) return &legs.front();
  return &*std::ranges::upper_bound(legs.begin(), legs.end() - 1, time_s, {}, &Leg::end_s);
}

/// Cuts `when` wherever one of the tracks begins another leg.
template <std::size_t count, class Visit>
void for_each_part(const std::array<Legs, count>& tracks, Span when, const Visit& visit) {
  if (when.empty()) return;
  std::array<const Leg*, count> legs{};
  for (std::size_t i = 0; i < count; ++i) legs[i] = leg_after(tracks[i], when.from);
  while (true) {
    Span part = when;
    for (const Leg* leg : legs) part.to = std::min(part.to, leg->end_s);
    visit(legs, part);
    if (part.to == when.to) return;
    when.from = part.to;
    for (const Leg*& leg : legs) leg += leg->end_s == part.to;
  }
}

void append(const FewSpans& more, std::vector<Span>& spans) {
  for (const Span& span : more) {
    if (!spans.empty() && spans.back().to == span.from) {
      spans.back().to = span.to;
    } else {
      spans.push_back(span);
    }
  }
}

/// A segment misses a rectangle exactly if it is beyond one of its sides, or its line passes it by.
FewSpans blocked_spans(const Leg& a, const Leg& b, const Leg& box, Span when) {
  FewSpans blocked;
  const Leg& low = a.height <= b.height ? a : b;
  const Leg& high = a.height <= b.height ? b : a;
  const double headroom = box.height - low.point_height();
  if (headroom <= touch_m) return blocked;
  // Heights stay the same, so it is always the same share of the segment that is low enough.
  double share = 1;
  if (high.point_height() > box.height + touch_m)
    share = headroom / (high.point_height() - low.point_height());
  const auto segment_at = [&](double time_s) -> Segment {
    const Point foot = low.at(time_s);
    const Point p = foot - box.at(time_s);
    const Point q = p + (high.at(time_s) - foot) * share;
    return {{dot(box.forward, p), cross(box.forward, p)},
            {dot(box.forward, q), cross(box.forward, q)}};
  };
  const Segment first = segment_at(when.from);
  const Segment last = segment_at(when.to);

  FewSpans clear;
  const double along = box.half_length;
  const double across = box.half_width;
  for (const double sign : {1.0, -1.0}) {
    for (const Span span :
         {both_beyond(sign * first.p.y, sign * last.p.y, sign * first.q.y, sign * last.q.y, across),
          both_beyond(sign * first.p.x, sign * last.p.x, sign * first.q.x, sign * last.q.x,
                      along)}) {
      if (span.length() == 1) return blocked;
      if (!span.empty()) clear.add(span);
    }
  }
  const double x_turn = turning_share(first.step().x, last.step().x);
  const double y_turn = turning_share(first.step().y, last.step().y);
  double from = 0;
  Segment earlier = first;
  for (const double to : {std::min(x_turn, y_turn), std::max(x_turn, y_turn), 1.0}) {
    if (to <= from) continue;
    const Segment later = to == 1 ? last : mix(first, last, to);
    add_passing(earlier, later, box, {from, to}, clear);
    from = to;
    earlier = later;
  }

  from = 0;
  for (const Span& span : clear) {
    if (span.from > from) blocked.add({part_of(when, from), part_of(when, span.from)});
    from = std::max(from, span.to);
  }
  if (from < 1) blocked.add({part_of(when, from), when.to});
  return blocked;
}

}  // namespace

void add_blocked_spans(Legs a, Legs b, Legs box, Span when, std::vector<Span>& spans) {
  for_each_part<3>({a, b, box}, when, [&](const auto& legs, Span part) {
    append(blocked_spans(*legs[0], *legs[1], *legs[2], part), spans);
  });
}

void add_distant_spans(Legs a, Legs b, double range_m, Span when, std::vector<Span>& spans) {
  const double limit = range_m * range_m;
  for_each_part<2>({a, b}, when, [&](const auto& legs, Span part) {
    const Point first = legs[1]->at(part.from) - legs[0]->at(part.from);
    const Point last = legs[1]->at(part.to) - legs[0]->at(part.to);
    FewSpans distant;
    add_positive(dot(first, first) - limit, dot(first, last) - limit, dot(last, last) - limit,
                 2 * range_m * touch_m, part, distant);
    append(distant, spans);
  });
}

}  // namespace kdt::view
