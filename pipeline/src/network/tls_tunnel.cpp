#include "network/tls_tunnel.h"

#include <array>
#include <cerrno>
#include <csignal>

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "kdt/error.h"
#include "kdt_support/file.h"

namespace kdt {
namespace {

/// How soon a tunnel notices that it is to close.
constexpr int poll_interval_ms = 100;
/// The most that one TLS record holds.
constexpr std::size_t piece_bytes = 1 << 14;

/// How many bytes a call has moved, and whether its connection is still there.
struct Moved {
  std::size_t bytes = 0;
  bool open = true;
};

Moved moved(ssize_t result) {
  if (result > 0) return {static_cast<std::size_t>(result)};
  return {0, result < 0 && (errno == EAGAIN || errno == EINTR)};
}

Moved moved(CURLcode code, std::size_t bytes) {
  return {bytes, code == CURLE_AGAIN || (code == CURLE_OK && bytes > 0)};
}

/// One direction. It reads only when all that it holds is written, and never waits.
class Lane {
 public:
  template <class Read, class Write>
  Moved advance(Read read, Write write) {
    if (start_ == end_) {
      const Moved in = read(piece_.data(), piece_.size());
      if (in.bytes == 0) return in;
      start_ = 0;
      end_ = in.bytes;
    }
    const Moved out = write(&piece_[start_], end_ - start_);
    start_ += out.bytes;
    return out;
  }

  /// Asks poll() for what would let it advance.
  void await(pollfd& source, pollfd& target) const {
    if (start_ == end_) {
      source.events |= POLLIN;
    } else {
      target.events |= POLLOUT;
    }
  }

 private:
  std::array<char, piece_bytes> piece_{};
  std::size_t start_ = 0;
  std::size_t end_ = 0;
};

/// A write to a server that has hung up would otherwise end the process.
void block_broken_pipe_signal() {
  sigset_t signals;
  ::sigemptyset(&signals);
  ::sigaddset(&signals, SIGPIPE);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

TlsTunnel::TlsTunnel(std::unique_ptr<TlsConnection> server)
    : server_(std::move(server)),
      server_socket_(server_->curl().get<curl_socket_t>(CURLINFO_ACTIVESOCKET)),
      listener_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
  sockaddr_in local{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof local;
  auto* generic = reinterpret_cast<sockaddr*>(&local);
  if (listener_ < 0 || ::bind(listener_, generic, size) != 0 || ::listen(listener_, 1) != 0 ||
      ::getsockname(listener_, generic, &size) != 0) {
    const std::string cause = system_error_text(errno);
    if (listener_ >= 0) ::close(listener_);
    throw Error("cannot listen on loopback: " + cause);
  }
  port_ = ntohs(local.sin_port);
  thread_ = std::thread([this] { serve(); });
}

TlsTunnel::~TlsTunnel() {
  closing_ = true;
  thread_.join();
  ::close(listener_);
}

void TlsTunnel::serve() {
  block_broken_pipe_signal();
  int client = -1;
  while (client < 0 && !closing_) {
    pollfd ready{.fd = listener_, .events = POLLIN};
    if (::poll(&ready, 1, poll_interval_ms) > 0)
      client = ::accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
  }
  if (client >= 0) {
    carry(client);
    ::close(client);
  }
  server_.reset();
}

void TlsTunnel::carry(int client) {
  const auto from_client = [&](char* into, std::size_t bytes) {
    return moved(::read(client, into, bytes));
  };
  const auto to_client = [&](const char* from, std::size_t bytes) {
    return moved(::write(client, from, bytes));
  };
  const auto from_server = [&](char* into, std::size_t bytes) {
    std::size_t count = 0;
    const CURLcode code = server_->curl().receive(into, bytes, count);
    return moved(code, count);
  };
  const auto to_server = [&](const char* from, std::size_t bytes) {
    std::size_t count = 0;
    const CURLcode code = server_->curl().send(from, bytes, count);
    return moved(code, count);
  };
  Lane requests;
  Lane answers;
  while (true) {
    // A client's last words still go out after it has closed the tunnel.
    const bool was_closing = closing_;
    const Moved up = requests.advance(from_client, to_server);
    const Moved down = answers.advance(from_server, to_client);
    if (!up.open || !down.open || (was_closing && up.bytes == 0)) return;
    if (up.bytes + down.bytes > 0) continue;
    std::array<pollfd, 2> ends{{{.fd = client}, {.fd = server_socket_}}};
    requests.await(ends[0], ends[1]);
    answers.await(ends[1], ends[0]);
    // poll() would report a broken socket at once, even if nothing is asked of it.
    for (pollfd& end : ends) end.fd = end.events == 0 ? -1 : end.fd;
    ::poll(ends.data(), ends.size(), poll_interval_ms);
  }
}

}  // namespace kdt
