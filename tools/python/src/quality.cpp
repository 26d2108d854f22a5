#include "columns.h"
#include "control.h"
#include "kdt/archive.h"
#include "kdt/comparison.h"

namespace kdt::python {
namespace {

struct FrameRow {
  /// The distorted one, without its picture.
  Frame frame;
  PlaneFigures psnr;
  Quality quality;
};

class FrameRows final : public Sink<MeasuredFrame> {
 public:
  void push(MeasuredFrame measured) override {
    Frame& frame = measured.pair.distorted;
    frame.picture.reset();
    rows.push_back({frame, measured.quality.psnr(), measured.quality});
  }

  std::vector<FrameRow> rows;
};

nb::dict frame_table(const std::vector<FrameRow>& rows) {
  using Row = const FrameRow&;
  return Columns(rows)
      .add("frame", [](Row row) { return row.frame.index; })
      .add("time", [](Row row) { return row.frame.time_s(); })
      .add("key", [](Row row) { return row.frame.key; })
      .add("bytes", [](Row row) { return row.frame.coded_bytes; })
      .add("kbps", [](Row row) { return 8e3 * row.frame.coded_bytes / row.frame.duration_us; })
      .add("psnr_y", [](Row row) { return row.psnr.y; })
      .add("psnr_u", [](Row row) { return row.psnr.u; })
      .add("psnr_v", [](Row row) { return row.psnr.v; })
      .add("psnr_all", [](Row row) { return row.psnr.all; })
      .add("ssim_y", [](Row row) { return row.quality.ssim.y; })
      .add("ssim_u", [](Row row) { return row.quality.ssim.u; })
      .add("ssim_v", [](Row row) { return row.quality.ssim.v; })
      .add("ssim_all", [](Row row) { return row.quality.ssim.all; })
      .add("mse_all", [](Row row) { return row.quality.mean_squared_error.all; })
      .table();
}

nb::dict by_plane(const PlaneFigures& figures) {
  nb::dict planes;
  planes["y"] = figures.y;
  planes["u"] = figures.u;
  planes["v"] = figures.v;
  planes["all"] = figures.all;
  return planes;
}

/// A tuple in the order of kdt.Quality's fields.
nb::tuple compare(const Recording& reference, const Recording& distorted, bool scale, int threads,
                  const Control& control) {
  FrameRows frames;
  Measurement result;
  {
    const nb::gil_scoped_release unlocked;
    const auto open = [&](const Recording& recording) -> NamedVideo {
      return {recording.name(), control.watch(recording.open({threads, false, control.warner()}))};
    };
    FramePairs pairs(open(reference), open(distorted), scale, control.warner());
    QualityMeter meter;
    QualitySummary summary;
    Graph graph;
    const auto measured = graph.from(pairs).then(meter);
    measured.into(summary);
    measured.into(frames);
    graph.run(threads);
    result = summary.result(pairs);
  }
  return nb::make_tuple(result.frames, by_plane(result.quality.psnr()),
                        by_plane(result.quality.ssim), result.distorted.bytes,
                        result.distorted.kbps(), frame_table(frames.rows));
}

}  // namespace

void bind_quality(nb::module_& module) { module.def("compare", compare); }

}  // namespace kdt::python
