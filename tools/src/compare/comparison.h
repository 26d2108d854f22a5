#pragma once

#include <optional>

#include "compare/contenders.h"
#include "kdt/quality.h"
#include "kdt_support/pictures.h"
#include "report/page.h"

namespace kdt::compare {

/// One encoding of the clip.
struct Trial {
  double level = 0;
  std::int64_t bytes = 0;
  Quality quality;
  /// Processor time.
  double encode_s = 0;
  double decode_s = 0;
  /// The clip's showcase region, as decoded.
  Picture crop;
};

/// The pictures that every contender gets, kept raw in a temporary folder.
class Clip {
 public:
  /// Takes at most `max_frames`, at a constant rate and an even size, which all codecs accept.
  Clip(VideoSource& source, std::int64_t max_frames);

  Trial measure(const Contender& contender, double level) const;

  const VideoFormat& format() const { return format_; }
  std::int64_t frames() const { return frames_; }
  /// Whether the source has more frames.
  bool shortened() const { return shortened_; }
  /// Where most moves, in a frame that is far from the first.
  std::int64_t showcase_frame() const { return frames_ * 2 / 3; }
  const Picture& showcase() const { return showcase_; }

 private:
  struct Scratch {
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    std::string folder;
  };

  std::string raw_path() const { return scratch_.folder + "/clip.y4m"; }
  void choose_showcase();

  Scratch scratch_;
  VideoFormat format_;
  std::int64_t frames_ = 0;
  bool shortened_ = false;
  Region region_;
  Picture showcase_;
};

struct Result {
  Contender contender;
  std::vector<Trial> trials;
  /// The trial whose size is nearest to the one that all were asked for.
  std::optional<Trial> at_equal_size;
};

struct Comparison {
  std::string name;
  std::vector<Result> results;
  /// A sentence for each codec that was left out.
  std::vector<std::string> notes;
};

/// Measures every contender at each of its levels. One of the peers that is missing or fails is
/// left out with a note.
Comparison run_comparison(const Clip& clip, const std::vector<Contender>& contenders);

/// Encodes further, to bring every contender to the size of one of the first's middle trials.
void match_sizes(const Clip& clip, Comparison& comparison);

Json as_json(const Clip& clip, const Comparison& comparison);
std::string as_table(const Json& json);
void write_csv(const Json& json, std::ostream& stream);
std::string as_page(const Clip& clip, const Comparison& comparison, const Json& json);

}  // namespace kdt::compare
