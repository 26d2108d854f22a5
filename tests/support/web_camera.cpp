#include "support/web_camera.h"

#include <utility>

#include <fmt/core.h>

#include "kdt_support/pictures.h"

namespace kdt::test {
namespace {

std::string next_part(int number) {
  Picture picture(64, 48);
  for (int y = 20; y < 30; ++y) picture.planes[0].row(y)[number % 64] = 235;
  const std::string jpeg = encode_jpeg(picture, {});
  return fmt::format("--part\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n{}\r\n",
                     jpeg.size(), jpeg);
}

}  // namespace

WebCamera::WebCamera(std::string file)
    : file_(std::move(file)),
      server_([this](const WebServer::Client& client) { answer(client); }) {}

std::string WebCamera::address(const std::string& password) const {
  return fmt::format("http://me:{}@127.0.0.1:{}/video?token={}", password, port(), password);
}

void WebCamera::answer(const WebServer::Client& client) {
  if (!file_.empty()) {
    client.send(http_ok(file_));
    return;
  }
  if (client.request.find("Basic bWU6czNjcmV0") == std::string::npos) {
    client.send("HTTP/1.0 401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"camera\"\r\n\r\n");
    return;
  }
  std::string head =
      "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=part\r\n\r\n";
  while (client.stays_for(40)) {
    if (!stalled_ && !client.send(std::exchange(head, {}) + next_part(frames_sent_++))) return;
  }
}

}  // namespace kdt::test
