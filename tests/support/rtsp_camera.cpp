#include "support/rtsp_camera.h"

#include <csignal>
#include <stdexcept>

#include <fmt/core.h>

#include "support/clips.h"
#include "support/web_camera.h"

namespace kdt::test {

RtspCamera::RtspCamera(const Folder& folder, const std::string& certificate) {
  {
    const WebCamera one;
    port_ = one.port();
    secure_port_ = WebCamera().port();
  }
  std::string settings = fmt::format(
      "rtspAddress: 127.0.0.1:{}\nrtspTransports: [tcp]\nrtmp: false\nhls: false\nwebrtc: false\n"
      "srt: false\nreadTimeout: 60s\nauthInternalUsers:\n- user: me\n  pass: s3cret\n"
      "  permissions:\n  - action: publish\n  - action: read\npaths:\n  cam:\n",
      port_);
  if (!certificate.empty()) {
    settings += fmt::format(
        "rtspEncryption: optional\nrtspsAddress: 127.0.0.1:{0}\nrtspServerCert: {1}.pem\n"
        "rtspServerKey: {1}.key\n",
        secure_port_, certificate);
  }
  folder.write("server.yml", settings);
  server_ = std::make_unique<Process>(folder, Arguments{"mediamtx", "server.yml"});
  await_log("listener opened");
  make_clip(folder, "clip.mkv", "-f lavfi -i sine=d=2 -c:a pcm_mulaw -ar 8000 -bf 0 " + h264, 50,
            "size=96x64:rate=25");
  publisher_ = std::make_unique<Process>(
      folder,
      words("ffmpeg -re -stream_loop -1 -i clip.mkv -t 300 -c copy -f rtsp -rtsp_transport tcp " +
            address()));
  await_log("is publishing");
}

std::string RtspCamera::address() const {
  return fmt::format("rtsp://me:s3cret@127.0.0.1:{}/cam", port_);
}

std::string RtspCamera::secure_address() const {
  return fmt::format("rtsps://me:s3cret@127.0.0.1:{}/cam", secure_port_);
}

void RtspCamera::stall(bool stalled) const { server_->signal(stalled ? SIGSTOP : SIGCONT); }

void RtspCamera::await_log(const std::string& text) const {
  if (!eventually([&] { return server_->out().find(text) != std::string::npos; }))
    throw std::runtime_error("mediamtx has not started: " + server_->out());
}

}  // namespace kdt::test
