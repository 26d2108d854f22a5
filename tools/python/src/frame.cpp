#include "frame.h"

#include "columns.h"
#include "kdt/rgb.h"

namespace kdt::python {
namespace {

using Pixels = nb::ndarray<std::uint8_t, nb::shape<-1, -1, 3>, nb::c_contig, nb::device::cpu>;
using PlaneView = nb::ndarray<nb::numpy, const std::uint8_t, nb::ndim<2>>;

void fill(const VideoFrame& shown, const Pixels& pixels, bool bgr) {
  thread_local RgbConverter converter;
  converter.to_pixels(*shown.frame.picture, shown.frame.colour, {pixels.data(), pixels.size()},
                      bgr ? ChannelOrder::bgr : ChannelOrder::rgb);
}

PlaneView plane_of(const VideoFrame& shown, std::size_t index) {
  const Plane& plane = shown.frame.picture->planes.at(index);
  return {plane.row(0),
          {static_cast<std::size_t>(plane.height()), static_cast<std::size_t>(plane.width())}};
}

/// Tuples in the order of kdt.RoadUser's fields.
nb::list users_of(const VideoFrame& shown) {
  if (shown.tracks_failure) std::rethrow_exception(shown.tracks_failure);
  nb::list users;
  for (const UserRow& user : shown.users) {
    const Pose& pose = user.footprint;
    users.append(
        nb::make_tuple(user.id, text_of(user.kind), pose.centre.x, pose.centre.y, pose.velocity.x,
                       pose.velocity.y, user.heading_deg.value_or(NAN), pose.length, pose.width,
                       nb::make_tuple(user.box.left, user.box.top, user.box.right, user.box.bottom),
                       user.seen, user.confidence));
  }
  return users;
}

}  // namespace

void append_users(const TrafficFrame& item, std::vector<UserRow>& rows) {
  const TrafficInstant instant = instant_of(item);
  const auto [right, down] = item.shake;
  for (std::size_t index = 0; index < item.users.size(); ++index) {
    const TrackedUser& user = item.users[index];
    const Box& box = user.box;
    rows.push_back({item.frame.index,
                    instant.time_s,
                    user.id,
                    user.kind,
                    user.footprint,
                    instant.users[index].heading_deg,
                    {box.left + right, box.top + down, box.right + right, box.bottom + down},
                    user.seen,
                    user.confidence,
                    user.height_m});
  }
}

void bind_frame(nb::module_& module) {
  using Self = const VideoFrame&;
  nb::class_<VideoFrame>(module, "Frame")
      .def_prop_ro("index", [](Self self) { return self.frame.index; })
      .def_prop_ro("time_s", [](Self self) { return self.frame.time_s(); })
      .def_prop_ro("width", [](Self self) { return self.frame.picture->width(); })
      .def_prop_ro("height", [](Self self) { return self.frame.picture->height(); })
      .def("fill", fill, nb::arg("pixels").noconvert(), nb::arg("bgr"), WithoutGil())
      .def("plane", plane_of, nb::rv_policy::reference_internal)
      .def("users", users_of);
}

}  // namespace kdt::python
