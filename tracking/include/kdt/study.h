#pragma once

/// Safety studies: what was counted in recordings, its statistics, and the files that keep it.
///
///     kdt::StudyRecorder recorder({.name = "north.mp4", .scene = scene});
///     items.into(recorder);
///     ...
///     const kdt::StudySummary summary = kdt::summarise({recorder.finish()});

#include <array>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kdt/clock.h"
#include "kdt/site_map.h"
#include "kdt/track_files.h"
#include "kdt/traffic.h"
#include "kdt/video.h"
#include "kdt/zones.h"

namespace kdt {

/// An option of the analysis, for the reader of a study.
struct StudySetting {
  std::string option;
  std::string value;
  /// Otherwise it is the default.
  bool given = false;
  std::string meaning;

  bool operator==(const StudySetting&) const = default;
};

/// Both footprints at one moment near an event, in the view.
struct ReplayStep {
  /// From the event's time.
  double offset_s = 0;
  std::array<Point, 4> first{};
  std::array<Point, 4> second{};
};

/// Links are relative to the study's page.
struct EventClip {
  std::string picture;
  std::string video;
  /// Of the video's first frame, from the event's time.
  double start_s = 0;
  /// Whether the two road users are outlined in the video itself.
  bool marked = false;
};

/// What a reviewer made of an event. A rejected one stays in the list, and leaves every count.
enum class Verdict : std::uint8_t { none, confirmed, rejected };

struct StudyEvent {
  EventRecord record;
  std::optional<ClockTime> clock;
  /// Counted from the start of the clock if there is one, and else of the recording.
  std::int64_t quarter_hour = 0;
  /// The counting lines that each road user crossed, in order.
  std::vector<std::string> lines1;
  std::vector<std::string> lines2;
  /// Where it is in the view.
  Point spot;
  std::vector<ReplayStep> replay;
  std::optional<EventClip> clip;
  /// The same after a merge, and after a rerun with other thresholds.
  std::string id;
  /// Each road user's first and last line, such as "North > East", or its only one.
  std::string movement1;
  std::string movement2;
  Verdict verdict = Verdict::none;
  std::string note;
  /// The shell command that takes the event out of its archive, if there is one.
  std::string export_command;
  /// For how long before the event's time the two had been in sight of each other without a break,
  /// as far as both were tracked and up to 30 s. None if that cannot be told.
  std::optional<double> in_sight_s;
  /// What was between them until then: a road user's id or an obstacle's name, and that user's
  /// class or "obstacle". Both are empty if nothing was.
  std::string hidden_by;
  std::string hidden_by_class;
};

/// An incident in a zone, which is reviewed as an event is.
struct StudyIncident {
  double time_s = 0;
  IncidentType type = IncidentType::stopped;
  /// An index into the recording's zones.
  std::size_t zone = 0;
  std::string user_id;
  std::string class_name;
  Point position;
  /// None for tracks in pixels.
  std::optional<double> speed_kmh;
  /// Where it is in the view.
  Point spot;
  /// Both footprints of each step are the one road user's.
  std::vector<ReplayStep> replay;
  std::optional<EventClip> clip;
  std::string id;
  Verdict verdict = Verdict::none;
  std::string note;
  std::string export_command;
};

/// How a zone is from one whole second of the tracks' time until the next step.
struct QueueStep {
  /// From the recording's first such second.
  std::uint32_t second = 0;
  std::uint16_t road_users = 0;
  std::uint16_t standing = 0;
  /// In decimetres; 0 for tracks in pixels.
  std::uint16_t queue_dm = 0;
  bool at_edge = false;
  bool fills_zone = false;
  /// If not, there is no video of this time, and the rest is 0.
  bool is_recorded = false;

  bool operator==(const QueueStep&) const = default;
};

struct StudyZone {
  std::string name;
  /// In the view.
  std::vector<Point> polygon;
  /// The last is not recorded, and marks the end.
  std::vector<QueueStep> queue;
};

struct StudyCrossing {
  double time_s = 0;
  /// An index into the recording's lines.
  std::size_t line = 0;
  bool rightwards = false;
  /// None for tracks in pixels.
  std::optional<double> speed_kmh;
  /// Where, from 0 at the line's first point to 1 at its second.
  double along = 0;
};

/// A road user that crossed a counting line.
struct StudyJourney {
  std::string user_id;
  std::string class_name;
  /// In time order, and at least one.
  std::vector<StudyCrossing> crossings;
  /// These are of the first crossing. The box is in the view, and the link may be empty.
  std::int64_t quarter_hour = 0;
  Box box;
  std::string picture;
  /// What a review calls it.
  std::string id;
  /// Whether a review gave the class.
  bool corrected = false;
};

/// A square of the view, and how well the road users that entered it were measured there.
struct StudyCell {
  int column = 0;
  int row = 0;
  int visits = 0;
  int poor_visits = 0;
};

/// How far the calibration misses the points that were surveyed.
struct StudyAccuracy {
  int points = 0;
  double mean_m = 0;
  double worst_m = 0;
};

struct TimeSpan {
  double from_s = 0;
  double to_s = 0;
};

/// The camera's picture or, if its size is 0, a plan whose y runs downwards.
struct StudyView {
  int width = 0;
  int height = 0;
  /// Where some of the road users went, for a view without an image.
  std::vector<std::vector<Point>> paths;
  std::vector<CountingLine> lines;
  /// For a plan of tracks in metres.
  std::optional<double> units_per_metre;
  std::optional<double> pixel_aspect;
  /// A data URL; may be empty.
  std::string image;
  /// The lines of a calibrated view as they lie on the ground, in decimetres and seen from above.
  std::vector<CountingLine> plan_lines;
};

/// Directions are as seen along the line in the picture, from its first point.
struct LineCrossings {
  std::string name;
  std::int64_t rightwards = 0;
  std::int64_t leftwards = 0;
};

/// All that a study keeps of one recording.
struct StudyRecording {
  std::string name;
  /// Recordings of one site share a view.
  std::string site;
  bool in_pixels = false;
  double ttc_limit_s = 0;
  double pet_limit_s = 0;
  std::optional<ClockTime> start;
  /// Without the gaps.
  double duration_s = 0;
  std::int64_t road_users = 0;
  std::map<std::string, std::int64_t> users_by_class;
  std::map<std::int64_t, std::int64_t> users_by_quarter_hour;
  std::vector<LineCrossings> lines;
  StudyView view;
  /// In time order.
  std::vector<StudyEvent> events;
  std::vector<StudySetting> settings;
  /// Of the file's name and its tracks. Empty in the first release's studies, which also lack all
  /// that follows.
  std::string fingerprint;
  /// The tracks' time that `start` stands for.
  double origin_s = 0;
  /// Where the video is missing or the view was lost, from the start.
  std::vector<TimeSpan> gaps;
  /// In the order of their first crossings.
  std::vector<StudyJourney> journeys;
  /// "left", "right", "straight" or "U-turn" for each movement between two lines.
  std::map<std::string, std::string> turns;
  /// The side of a cell, in the view's units.
  double cell_size = 0;
  std::vector<StudyCell> cells;
  std::optional<StudyAccuracy> accuracy;
  /// As Calibration::scale_error.
  std::optional<double> scale_error;
  std::vector<StudyZone> zones;
  /// The tracks' time that the steps of the zones' queues count from.
  double queue_start_s = 0;
  /// Both are in time order.
  std::vector<ZoneVisit> visits;
  std::vector<StudyIncident> incidents;
};

/// What a recording is of.
struct StudySubject {
  std::string name;
  /// By default, the name.
  std::string site;
  /// The camera's view. Its size is 0 if there is none, and the study is then drawn on a plan.
  Scene scene;
  /// By default, whether there is a view without a calibration.
  std::optional<bool> in_pixels;
  /// Those that the conflicts were found with.
  ConflictOptions conflicts;
  std::optional<ClockTime> start;
  std::vector<StudySetting> settings;
  /// Its solids hide road users from each other, as the scene's obstacles do. It needs metres.
  SiteMap map;
};

/// The tracks' time at which their recording starts. Tracks begin when the first road user appears,
/// which may be a while after time 0. Far later times are those of some other clock.
double time_origin_s(double first_s);

/// Counts road users, and keeps each conflict with the seconds around it.
class StudyRecorder final : public Sink<TrafficFrame> {
 public:
  explicit StudyRecorder(StudySubject subject);
  ~StudyRecorder() override;

  /// Instants come in time order, and a conflict within two minutes of its instant.
  void add(const TrafficInstant& instant);
  void add(const Conflict& conflict);
  /// Adds the item's road users and conflicts.
  void push(TrafficFrame item) override;
  StudyRecording finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

struct ClipOptions {
  /// An existing folder for the files, and what comes before their names in the links.
  std::string folder;
  std::string link_prefix;
  std::function<bool()> should_stop;
};

/// Reads the video once, and writes a picture and a clip of each event and incident and a picture
/// of each journey. The first frame becomes the image of the view. This alone needs kdt::traffic.
void cut_clips(VideoSource& video, StudyRecording& recording, const ClipOptions& options);

struct StudyCount {
  /// Conflicts for each 1,000 road users, if there are any.
  std::optional<double> per_thousand() const;

  std::string name;
  std::int64_t road_users = 0;
  std::int64_t conflicts = 0;
};

/// A conflict counts for each line that either of its road users crossed.
struct LineCount : StudyCount {
  std::int64_t rightwards = 0;
  std::int64_t leftwards = 0;
};

struct QuarterHourCount : StudyCount {
  std::int64_t quarter_hour = 0;
};

/// Of the values that broke their threshold, from 0.
struct Histogram {
  double step_s = 0;
  std::vector<std::int64_t> counts;
};

/// The road users of one class that went from one line to another in a quarter of an hour. With
/// several sites, a line's name has its site's in front.
struct MovementCount {
  std::string quarter_hour;
  std::string from;
  /// Empty for those that crossed only one line.
  std::string to;
  std::string class_name;
  std::int64_t road_users = 0;
};

/// The four quarters of an hour in a row in which most road users began to cross a site's lines.
struct PeakHour {
  std::string site;
  /// Of the first quarter.
  std::string name;
  std::int64_t quarter_hour = 0;
  std::int64_t road_users = 0;
  /// How much of the hour was recorded.
  double recorded_s = 0;
};

struct LineSpeeds {
  static constexpr double step_kmh = 5;

  std::string line;
  /// "rightwards", "leftwards" or "all".
  std::string direction;
  /// Or "all".
  std::string class_name;
  std::int64_t road_users = 0;
  double mean_kmh = 0;
  double p50_kmh = 0;
  double p85_kmh = 0;
  /// In steps from 0.
  std::vector<std::int64_t> histogram;
  /// The largest of those of the recordings, if any has an estimated scale.
  std::optional<double> scale_error;
};

/// One zone in a quarter of an hour. A visit counts for the quarter in which it began.
struct ZoneQuarter {
  std::string quarter_hour;
  std::string zone;
  std::int64_t visits = 0;
  /// None without visits.
  std::optional<double> mean_wait_s;
  std::optional<double> longest_wait_s;
  /// Over the recorded seconds. None for tracks in pixels.
  std::optional<double> p95_queue_m;
  std::optional<double> longest_queue_m;
  std::int64_t recorded_s = 0;
  /// For this long the queue may have been longer than was measured.
  std::int64_t at_edge_s = 0;
  std::int64_t fills_zone_s = 0;
};

/// The part of a site's view where positions are too uncertain for conflicts to be judged.
struct PoorArea {
  std::string site;
  double cell_size = 0;
  std::vector<StudyCell> cells;
  /// Of all the cells that road users passed through, from 0 to 1.
  double share = 0;
};

struct StudySummary {
  std::size_t recordings = 0;
  std::size_t recordings_with_clock = 0;
  double duration_s = 0;
  /// Each distinct pair, in words.
  std::vector<std::string> thresholds;
  StudyCount total;
  std::vector<StudyCount> by_type;
  std::vector<StudyCount> by_class;
  std::vector<StudyCount> by_site;
  std::vector<LineCount> by_line;
  /// If some recordings have a clock, those without are left out: they cannot be placed.
  std::vector<QuarterHourCount> by_quarter_hour;
  Histogram ttc;
  Histogram pet;
  /// Of the conflicts that count.
  std::int64_t impacts = 0;
  std::int64_t confirmed = 0;
  std::int64_t rejected = 0;
  std::vector<MovementCount> movements;
  /// For each site with about an hour of recordings that can be placed in time.
  std::vector<PeakHour> peak_hours;
  std::vector<LineSpeeds> speeds;
  /// For each site whose tracks say how well they were measured.
  std::vector<PoorArea> poor_areas;
  /// By zone, and then in time order.
  std::vector<ZoneQuarter> zones;
  /// Those that were not rejected.
  std::map<IncidentType, std::int64_t> incidents;
  /// The largest of those of the recordings, if any has an estimated scale.
  std::optional<double> scale_error;
};

StudySummary summarise(const std::vector<StudyRecording>& recordings);

/// The rate of conflicts after over that before, with its exact 95% interval. There is no ratio and
/// no upper end without conflicts before, and nothing at all without any conflicts or road users.
struct StudyChange {
  bool same_thresholds = true;
  std::optional<double> ratio;
  std::optional<double> ratio_low;
  std::optional<double> ratio_high;
};

StudyChange change_between(const StudySummary& before, const StudySummary& after);

/// Whether two studies are of one recording, whatever their thresholds.
bool is_same_recording(const StudyRecording& a, const StudyRecording& b);

/// Adds a recording to a list. Only a site's first keeps the image and the paths of its view.
void append_recording(std::vector<StudyRecording>& recordings, StudyRecording recording);

/// Gives the recordings clips and pictures of their own in the folder, so that they outlast those
/// that the links name now, from `page`. They are hard links where that can be. Returns how many
/// were not found.
std::size_t gather_clips(std::vector<StudyRecording>& recordings, const std::string& page,
                         const ClipOptions& options);

/// A row of a review: an event's or incident's verdict and note, or a journey's class.
struct ReviewEntry {
  std::string id;
  Verdict verdict = Verdict::none;
  std::string note;
  std::string class_name;
};

/// Reads a table of event_id, verdict, note and class. Throws Error.
std::vector<ReviewEntry> read_review(const std::string& path);

/// Whatever is empty is left out of the report.
struct StudyHeading {
  std::string title;
  std::string client;
  std::string author;
  std::string notes;
};

struct Study {
  std::vector<StudyRecording> recordings;
  /// An earlier study to compare with.
  std::optional<std::vector<StudyRecording>> before;
  /// A sentence for each recording that could not be analysed.
  std::vector<std::string> missing;
  /// The link from the page to its tables, with a last slash.
  std::string folder;
  StudyHeading heading;
};

/// Applies to the earlier study too. Returns the ids that neither has.
std::vector<std::string> apply_review(const std::vector<ReviewEntry>& review, Study& study);

/// The text of study.json.
std::string study_text(const Study& study);
/// The same, in little memory.
void write_study(const Study& study, std::ostream& stream);
/// The recordings in such a text, or in a page that holds it. Throws Error, with `name`.
std::vector<StudyRecording> parse_study(std::string_view text, const std::string& name);
/// The same from a file, with the links to its clips made relative to another page.
std::vector<StudyRecording> read_study(const std::string& path, const std::string& new_page);
/// As read_study(), with the heading and what is missing.
Study open_study(const std::string& path, const std::string& new_page);

/// Writes every table as CSV, and all of them as study.xlsx, into an existing folder.
void write_study_tables(const Study& study, const std::string& folder);
void write_events_csv(const std::vector<StudyRecording>& recordings, std::ostream& stream);
/// One row for each count.
void write_counts_csv(const StudySummary& summary, std::ostream& stream);

}  // namespace kdt
