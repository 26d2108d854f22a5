#pragma once

/// The located road users of every frame, as a .kdt file keeps them; docs/archive.md has the
/// format.

#include <cstdint>

#include "kdt/traffic.h"

namespace kdt::traffic {

/// The names of the attachments.
inline constexpr const char* stored_tracks_name = "tracks.kdtt";
inline constexpr const char* stored_scene_name = "scene.json";
inline constexpr const char* stored_clock_name = "start_time.txt";

class StoredTracksWriter final : public Sink<TrafficFrame> {
 public:
  explicit StoredTracksWriter(const Scene& scene);
  ~StoredTracksWriter() override;

  void push(TrafficFrame item) override;
  /// Ends the stream and hands it over.
  std::vector<std::uint8_t> finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Gives items as a locator would, without pictures. Throws Error, with `name`, if the bytes are
/// damaged or of a later version.
class StoredTracksReader final : public Source<TrafficFrame> {
 public:
  StoredTracksReader(std::vector<std::uint8_t> bytes, const Scene& scene, std::string name);
  ~StoredTracksReader() override;

  std::optional<TrafficFrame> next() override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt::traffic
