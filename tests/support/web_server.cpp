#include "support/web_server.h"

#include <stdexcept>
#include <utility>

#include <fmt/core.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace kdt::test {
namespace {

bool is_readable(int socket, int wait_ms) {
  pollfd ready{.fd = socket, .events = POLLIN};
  return ::poll(&ready, 1, wait_ms) > 0;
}

bool read_request(WebServer::Client& client) {
  for (char letter = 0; !client.request.ends_with("\r\n\r\n"); client.request += letter) {
    if (::read(client.socket, &letter, 1) != 1) return false;
  }
  constexpr std::string_view length = "Content-Length:";
  const std::size_t place = client.request.find(length);
  if (place == std::string::npos) return true;
  client.body.resize(std::stoul(client.request.substr(place + length.size())));
  return ::recv(client.socket, client.body.data(), client.body.size(), MSG_WAITALL) ==
         std::ssize(client.body);
}

}  // namespace

bool WebServer::Client::send(const std::string& bytes) const {
  return ::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL) == std::ssize(bytes);
}

bool WebServer::Client::stays_for(int wait_ms) const {
  // The client sends nothing more, so the socket becomes readable only when it hangs up.
  return !closing && !is_readable(socket, wait_ms);
}

WebServer::WebServer(std::function<void(const Client&)> answer)
    : answer_(std::move(answer)), listener_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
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

WebServer::~WebServer() {
  closing_ = true;
  thread_.join();
  ::close(listener_);
}

void WebServer::serve() {
  while (!closing_) {
    if (!is_readable(listener_, 20)) continue;
    Client client{.socket = ::accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC),
                  .closing = closing_};
    if (read_request(client)) answer_(client);
    ::close(client.socket);
  }
}

std::string http_ok(const std::string& body) {
  return fmt::format("HTTP/1.0 200 OK\r\nContent-Length: {}\r\n\r\n{}", body.size(), body);
}

}  // namespace kdt::test
