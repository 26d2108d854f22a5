// What the workers call. Each function gives JSON, which holds until the next call: its "value" or
// its "error", and the "warnings" that arose. Times and positions are doubles, as JavaScript's are.
// types.d.ts has the values' forms.

#include <utility>

#include "archive/playback.h"
#include "kdt_support/json.h"
#include "traffic/boxes.h"

#ifdef __EMSCRIPTEN__
#define KDT_EXPORT(name) extern "C" __attribute__((export_name(#name))) const char* name
#else
#define KDT_EXPORT(name) extern "C" const char* name
#endif

namespace kdt::player {
namespace {

/// A worker has one file open.
struct Session {
  std::string path;
  /// What the worker hands in, and what it is handed.
  std::string bytes;
  std::unique_ptr<Playback> playback;
  std::optional<PlayedTracks> tracks;
  std::vector<std::string> warnings;
  std::string answer;
} session;

void warn(const std::string& message) { session.warnings.push_back(message); }

const char* answer(const std::function<Json()>& work) {
  Json reply;
  try {
    reply["value"] = work();
  } catch (const Error& error) {
    reply["error"] = error.what();
  } catch (const std::bad_alloc&) {
    reply["error"] = session.path + ": it needs more memory than the browser gives";
  } catch (const std::exception& error) {
    reply["error"] = session.path + ": " + error.what();
  }
  reply["warnings"] = std::exchange(session.warnings, {});
  session.answer = json_text(reply, -1);
  return session.answer.c_str();
}

std::int64_t whole(double number) { return std::llround(number); }

traffic::TrackMarks& marks() {
  if (!session.tracks) throw Error(session.path + ": it has no tracks");
  return session.tracks->marks;
}

Packet given_packet() { return {.bytes = {session.bytes.begin(), session.bytes.end()}}; }

Json span_json(const void* start, std::size_t count) {
  return {{"address", reinterpret_cast<std::uintptr_t>(start)}, {"count", count}};
}

Json point_json(Point point) { return Json::array({point.x, point.y}); }

Json points_json(const std::vector<Point>& points) {
  Json list = Json::array();
  for (const Point point : points) list.push_back(point_json(point));
  return list;
}

Json pair_json(UserPair pair) { return Json::array({pair.first, pair.second}); }

Json clock_json(const std::optional<ClockTime>& clock) {
  if (!clock) return {};
  return {{"seconds", clock->seconds}, {"hasDate", clock->has_date}, {"zone", clock->zone_text()}};
}

Json facts_json(const Playback::Facts& facts) {
  const VideoFormat& format = facts.format;
  Json json{{"width", format.width},
            {"height", format.height},
            {"frameRate", format.frame_rate.value()},
            {"pixelAspect", format.pixel_aspect.value()},
            {"matrix", format.colour.matrix},
            {"fullRange", format.colour.full_range},
            {"trackNumber", facts.track_number},
            {"endUs", facts.end_us},
            {"clock", clock_json(facts.clock)}};
  if (const auto& sound = facts.sound)
    json["sound"] = {{"trackNumber", sound->number}, {"waveFormatTag", sound->wave_format_tag}};
  return json;
}

Json user_json(const traffic::UserMark& user) {
  return {{"id", user.id},
          {"kind", user.kind},
          {"seen", user.seen},
          {"centre", point_json(user.centre)},
          {"box", traffic::sides_of(user.box)},
          {"footprint", points_json(user.footprint)},
          {"speedKmh", or_null(user.speed_kmh)},
          {"trail", points_json(user.trail)}};
}

Json marks_json(const traffic::FrameMarks& found) {
  Json json{{"users", Json::array()},
            {"edges", Json::array()},
            {"hazards", Json::array()},
            {"isSearched", found.hazards.has_value()}};
  for (const auto& user : found.users) json["users"].push_back(user_json(user));
  for (const UserPair edge : found.edges) json["edges"].push_back(pair_json(edge));
  for (const Hazard& hazard : found.hazards.value_or(std::vector<Hazard>())) {
    json["hazards"].push_back({{"pair", pair_json(hazard.pair)},
                               {"ttcS", hazard.ttc_s},
                               {"inConflict", hazard.in_conflict}});
  }
  return json;
}

Json event_json(const Conflict& event) {
  return {{"timeS", event.time_s},
          {"startS", event.start_s},
          {"endS", event.end_s},
          {"pair", pair_json({std::stoi(event.first.id), std::stoi(event.second.id)})},
          {"kinds", Json::array({event.first.class_name, event.second.class_name})},
          {"type", name_of(event.type)},
          {"ttcS", or_null(event.ttc_s)},
          {"petS", or_null(event.pet_s)},
          {"impact", event.impact}};
}

}  // namespace

/// Makes room for the bytes that the next call takes.
KDT_EXPORT(make_room)(int count) {
  return answer([&] {
    session.bytes.resize(count);
    return span_json(session.bytes.data(), session.bytes.size());
  });
}

/// Takes the file's path.
KDT_EXPORT(open_video)() {
  return answer([] {
    session.path = session.bytes;
    session.playback = std::make_unique<Playback>(session.path, warn);
    return facts_json(session.playback->facts());
  });
}

KDT_EXPORT(read_screened)(double start, double count) {
  return answer([&] {
    session.bytes = session.playback->bytes().read(whole(start), whole(count));
    return span_json(session.bytes.data(), session.bytes.size());
  });
}

/// Takes a key packet.
KDT_EXPORT(can_start_with)() {
  return answer([] { return Json(session.playback->can_start_with(given_packet())); });
}

KDT_EXPORT(seek_to)(double time_us, int from_first_packet, int wireframe) {
  return answer([&] {
    session.playback->seek(whole(time_us), from_first_packet != 0, wireframe != 0);
    return Json();
  });
}

/// Takes the packet.
KDT_EXPORT(add_packet)(double time_us, double position) {
  return answer([&] {
    Packet packet = given_packet();
    packet.time_us = whole(time_us);
    session.playback->add_packet(std::move(packet), whole(position));
    return Json();
  });
}

KDT_EXPORT(end_packets)() {
  return answer([] {
    session.playback->end_packets();
    return Json();
  });
}

KDT_EXPORT(take_step)() {
  return answer([] {
    constexpr std::array names{"needsPacket", "working", "gaveFrame", "ended"};
    return Json(names.at(static_cast<std::size_t>(session.playback->step())));
  });
}

KDT_EXPORT(last_frame)() {
  return answer([] {
    const Frame& frame = session.playback->frame();
    Json json{{"timeUs", frame.time_us}, {"durationUs", frame.duration_us}};
    for (const Plane& plane : frame.picture->planes)
      json["planes"].push_back(span_json(plane.samples().data(), plane.samples().size()));
    return json;
  });
}

KDT_EXPORT(open_tracks)() {
  return answer([] {
    session.tracks = open_played_tracks(session.path, warn);
    if (!session.tracks) return Json();
    const ConflictOptions usual;
    return Json{{"clock", clock_json(session.tracks->start)},
                {"limits", {{"ttcS", usual.ttc_s}, {"petS", usual.pet_s}}}};
  });
}

KDT_EXPORT(start_search)(double ttc_s, double pet_s) {
  return answer([&] {
    marks().start_search({.ttc_s = ttc_s, .pet_s = pet_s});
    return Json();
  });
}

KDT_EXPORT(search_on)(int frames) {
  return answer([&] {
    Json events = Json::array();
    for (const Conflict& event : marks().search(frames)) events.push_back(event_json(event));
    return Json{{"events", events},
                {"searchedUs", std::max<std::int64_t>(marks().searched_us(), 0)},
                {"isDone", marks().is_searched()}};
  });
}

KDT_EXPORT(marks_at)(double time_us) {
  return answer([&] { return marks_json(marks().at(whole(time_us))); });
}

}  // namespace kdt::player
