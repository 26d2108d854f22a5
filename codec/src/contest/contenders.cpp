#include "contest/contenders.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "contest/svt_program.h"
#include "kdt/archive.h"
#include "media/ffmpeg_writer.h"

namespace kdt::contest {
namespace {

enum class Scale : std::uint8_t { crf, quantiser, av1 };

struct Peer {
  const char* name;
  const char* encoder;
  const char* settings;
  Scale scale = Scale::crf;
};

// Each is tuned for PSNR, which is what is measured, and has kdt's key-frame interval. Where a name
// comes twice, the first encoder that is installed is used.
constexpr std::array peers{
    Peer{"xvid", "libxvid", "mbd=rd trellis=1 g=250 flags=+qscale global_quality={}*QP2LAMBDA",
         Scale::quantiser},
    Peer{"x264", "libx264", "preset=medium tune=psnr g=250 crf={}"},
    Peer{"x264-live", "libx264", "preset=medium tune=psnr g=250 bf=0 rc-lookahead=0 crf={}"},
    Peer{"x264-veryslow", "libx264", "preset=veryslow tune=psnr g=250 crf={}"},
    Peer{"x265", "libx265",
         "preset=medium tune=psnr crf={} "
         "x265-params=log-level=none:info=0:keyint=250:pools=none:frame-threads=1"},
    Peer{"av1", "libaom-av1", "cpu-used=6 tune=psnr g=250 b=0 crf={}", Scale::av1},
    Peer{"av1", "libsvtav1", "preset=8 g=250 svtav1-params=lp=1 crf={}", Scale::av1},
};

void set_levels(Contender& contender, Scale scale, const std::vector<double>& crfs) {
  contender.levels = crfs;
  if (scale == Scale::crf) return;
  const bool av1 = scale == Scale::av1;
  contender.levels = av1 ? std::vector<double>{22, 36, 49, 61} : std::vector<double>{2, 4, 9, 20};
  contender.lowest_level = 1;
  contender.highest_level = av1 ? 63 : 31;
  contender.whole_levels = true;
}

}  // namespace

Contender peer(const std::string& name, const std::vector<double>& crfs,
               const std::string& scratch_folder) {
  if (name.starts_with("svt-av1")) {
    Contender program = svt_program(name, name == "svt-av1-live", scratch_folder);
    set_levels(program, Scale::av1, crfs);
    return program;
  }
  Contender contender{.name = name};
  const auto* found = std::ranges::find_if(
      peers, [&](const Peer& known) { return known.name == name && has_encoder(known.encoder); });
  if (found == peers.end()) return contender;
  set_levels(contender, found->scale, crfs);
  contender.settings =
      fmt::format("{} {}", found->encoder, fmt::format(fmt::runtime(found->settings), "Q"));
  contender.encode = [found](const RawClip& clip, double level, const std::string& path) {
    VideoSource& source = clip.source;
    const auto writer = write_for_comparison(path, source.format(), found->encoder,
                                             fmt::format(fmt::runtime(found->settings), level));
    Graph graph;
    graph.from(source).into(*writer);
    graph.run(1);
  };
  return contender;
}

Contender own_codec(const EncoderOptions& options, const std::vector<double>& crfs) {
  constexpr std::array presets{"fast", "medium", "slow"};
  const char* mode = options.mode == CodecMode::mesh ? "mesh" : "hybrid";
  Contender contender{.name = fmt::format("kdt {}", mode),
                      .settings = fmt::format("kdt encode --mode {} --preset {}{} --crf Q", mode,
                                              presets[static_cast<int>(options.preset)],
                                              options.live ? " --live" : ""),
                      .ours = true,
                      .levels = crfs};
  contender.encode = [options](const RawClip& clip, double level, const std::string& path) {
    VideoSource& source = clip.source;
    EncoderOptions chosen = options;
    chosen.crf = level;
    chosen.threads = 1;
    chosen.share_background = true;
    chosen.expected_duration_us = clip.duration_us;
    Encoder encoder(source.format(), chosen);
    ArchiveWriter writer(path, source.format(), encoder.header(), {.live = chosen.live});
    Graph graph;
    encoder.connect(graph.from(source)).into(writer);
    graph.run(1);
  };
  return contender;
}

}  // namespace kdt::contest

std::vector<std::string> kdt::peer_codec_names() {
  std::vector<std::string> names;
  for (const contest::Peer& known : contest::peers) {
    if (names.empty() || names.back() != known.name) names.emplace_back(known.name);
  }
  names.insert(names.end(), {"svt-av1", "svt-av1-live"});
  return names;
}
