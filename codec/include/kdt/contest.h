#pragma once

/// kdt beside other codecs on one clip. Each gets the same pictures and one thread, and is tuned
/// for PSNR.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kdt/codec.h"
#include "kdt/quality.h"
#include "kdt/video.h"

namespace kdt {

std::vector<std::string> peer_codec_names();

struct ContestOptions {
  /// kdt enters once with each of these, of which the mode, the preset and `live` are named.
  std::vector<EncoderOptions> ours{{}};
  /// From peer_codec_names(). One that is missing or fails is left out with a note.
  std::vector<std::string> peers{"xvid", "x264", "x265", "av1", "svt-av1"};
  /// The rate points of the codecs that share x264's scale.
  std::vector<double> crfs{22, 27, 32, 37};
  /// The clip is at most this many frames from the start, at a constant rate and an even size.
  std::int64_t max_frames = 250;
  /// Encodes further, to bring every codec to the size of one of the first's middle trials.
  bool match_sizes = false;
  /// Told what is being encoded, and "" after it.
  std::function<void(const std::string&)> on_status;
  /// Once it returns true, the contest throws Error.
  std::function<bool()> should_stop;
};

/// One encoding of the clip.
struct CodecTrial {
  /// Higher levels give smaller files.
  double level = 0;
  std::int64_t bytes = 0;
  Quality quality;
  /// Processor time.
  double encode_s = 0;
  double decode_s = 0;
  /// The contest's showcase, as decoded.
  Picture crop;
  /// Of the worst frame, over all planes.
  double worst_psnr = 0;
};

struct CodecResult {
  std::string name;
  /// For people: what it was told, with Q for the level.
  std::string settings;
  bool ours = false;
  std::vector<CodecTrial> trials;
  /// With `match_sizes`, the trial whose size is nearest to the one that all were asked for.
  std::optional<CodecTrial> at_equal_size;
};

struct Contest {
  VideoFormat format;
  std::int64_t frames = 0;
  /// Whether the source has more frames.
  bool shortened = false;
  /// Where most moves, in a frame that is far from the first.
  std::int64_t showcase_frame = 0;
  Picture showcase;
  std::vector<CodecResult> results;
  /// A sentence for each codec that was left out.
  std::vector<std::string> notes;
};

/// The clip is kept raw in a temporary folder meanwhile.
Contest run_contest(VideoSource& source, const ContestOptions& options = {});

}  // namespace kdt
