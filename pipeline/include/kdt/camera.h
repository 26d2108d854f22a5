#pragma once

#include <functional>
#include <memory>
#include <string>

#include "kdt/video.h"

namespace kdt {

struct CameraOptions {
  ReadOptions read;
  /// A camera that sends no picture for this long has stalled. Connecting may take twice as long.
  double timeout_s = 5;
  /// The video ends if the camera stays away for this long. 0 means that it never does.
  double give_up_s = 0;
  /// When more than this waits to be read, the oldest frames are dropped.
  double backlog_s = 2;
  /// Asked from any thread, several times a second. Once it returns true, the video ends.
  std::function<bool()> should_stop;
  /// A PEM file with the camera's certificate or its issuer's. A server that it does not vouch for
  /// is refused. Without it, one that the system does not trust gets a warning and is used.
  std::string ca_file;
  /// Checks no certificate.
  bool insecure = false;
};

/// Connects to an rtsp://, rtsps://, http:// or https:// address, or throws Error.
///
/// A camera that stalls or hangs up is reconnected after waits that double from half a second to
/// half a minute, and the gap stays in the frames' times. Outages and dropped frames are reported
/// to the warning handler, from any thread; no message holds a password. A recording of known
/// length, such as a file on a web server, is simply read once and in full.
std::unique_ptr<VideoSource> open_camera(const std::string& address,
                                         const CameraOptions& options = {});

}  // namespace kdt
