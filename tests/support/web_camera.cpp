#include "support/web_camera.h"

#include <stdexcept>
#include <utility>

#include <fmt/core.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "kdt_support/pictures.h"

namespace kdt::test {
namespace {

bool send_text(int client, const std::string& text) {
  return ::send(client, text.data(), text.size(), MSG_NOSIGNAL) == std::ssize(text);
}

bool is_readable(int socket, int wait_ms) {
  pollfd ready{.fd = socket, .events = POLLIN};
  return ::poll(&ready, 1, wait_ms) > 0;
}

std::string next_part(int number) {
  Picture picture(64, 48);
  for (int y = 20; y < 30; ++y) picture.planes[0].row(y)[number % 64] = 235;
  const std::string jpeg = encode_jpeg(picture, {});
  return fmt::format("--part\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n{}\r\n",
                     jpeg.size(), jpeg);
}

}  // namespace

WebCamera::WebCamera(std::string file)
    : file_(std::move(file)), listener_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in local{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof local;
  auto* generic = reinterpret_cast<sockaddr*>(&local);
  if (listener_ < 0 || ::bind(listener_, generic, size) != 0 || ::listen(listener_, 8) != 0 ||
      ::getsockname(listener_, generic, &size) != 0) {
    throw std::runtime_error("cannot listen on loopback");
  }
  port_ = ntohs(local.sin_port);
  thread_ = std::thread([this] { serve(); });
}

WebCamera::~WebCamera() {
  closing_ = true;
  thread_.join();
  ::close(listener_);
}

std::string WebCamera::address(const std::string& password) const {
  return fmt::format("http://me:{}@127.0.0.1:{}/video?token={}", password, port_, password);
}

void WebCamera::serve() {
  while (!closing_) {
    if (!is_readable(listener_, 20)) continue;
    const int client = ::accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
    answer(client);
    ::close(client);
  }
}

void WebCamera::answer(int client) {
  std::string request;
  for (char letter = 0; !request.ends_with("\r\n\r\n"); request += letter) {
    if (::read(client, &letter, 1) != 1) return;
  }
  if (!file_.empty()) {
    send_text(client,
              fmt::format("HTTP/1.0 200 OK\r\nContent-Length: {}\r\n\r\n{}", file_.size(), file_));
    return;
  }
  if (request.find("Basic bWU6czNjcmV0") == std::string::npos) {
    send_text(client,
              "HTTP/1.0 401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"camera\"\r\n\r\n");
    return;
  }
  std::string head =
      "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=part\r\n\r\n";
  // The client sends nothing more, so the socket becomes readable only when it hangs up.
  while (!closing_ && !is_readable(client, 40)) {
    if (!stalled_ && !send_text(client, std::exchange(head, {}) + next_part(frames_sent_++)))
      return;
  }
}

}  // namespace kdt::test
