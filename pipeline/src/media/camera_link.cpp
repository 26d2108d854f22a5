#include "media/camera_link.h"

#include <utility>

#include <fmt/core.h>

#include "kdt_support/address.h"
#include "network/tls_tunnel.h"

namespace kdt {
namespace {

constexpr int https_port = 443;
constexpr int rtsps_port = 322;

bool is_rtsps(const std::string& address) { return address.starts_with("rtsps://"); }

/// Its "host:port", or nothing unless the address is secure.
std::string secure_server_of(const std::string& address) {
  if (!is_rtsps(address) && !address.starts_with("https://")) return {};
  const std::string_view server = server_of(address);
  if (server.find(':') != std::string_view::npos && !server.ends_with(']'))
    return std::string(server);
  return fmt::format("{}:{}", server, is_rtsps(address) ? rtsps_port : https_port);
}

std::string through_tunnel(const std::string& address, int port) {
  const std::string_view server = server_of(address);
  const auto start = static_cast<std::size_t>(server.data() - address.data());
  const std::size_t user = address.find("://") + 3;
  return fmt::format("rtsp://{}127.0.0.1:{}{}", address.substr(user, start - user), port,
                     address.substr(start + server.size()));
}

/// Where a web server's redirections have led.
std::string location_of(AVIOContext* io) {
  std::uint8_t* text = nullptr;
  av_opt_get(io, "location", AV_OPT_SEARCH_CHILDREN, &text);
  std::string location = text ? reinterpret_cast<char*>(text) : "";
  av_free(text);
  return location;
}

/// Whether some of what was meant as a password may have been taken for something else.
bool may_need_escapes(const std::string& address) {
  const std::string_view server = server_of(address);
  const auto end = static_cast<std::size_t>(server.data() - address.data()) + server.size();
  return address.find_first_of("#@", end) != std::string::npos;
}

}  // namespace

CameraLink::CameraLink(const std::string& address, const CameraOptions& options,
                       std::set<std::string>& doubted, std::function<bool()> cancelled)
    : name_(shown_name(address)),
      address_(spelled_address(address)),
      options_(options),
      doubted_(doubted),
      cancelled_(std::move(cancelled)),
      patience_(2 * options.timeout_s) {}

CameraLink::~CameraLink() = default;

void CameraLink::restart_timeout() {
  patience_ = std::chrono::duration<double>(options_.timeout_s);
  waiting_since_ = std::chrono::steady_clock::now();
}

void CameraLink::rethrow_refusal() const {
  if (failure_) std::rethrow_exception(failure_);
}

int CameraLink::should_give_up(void* self) {
  const auto& link = *static_cast<CameraLink*>(self);
  return link.cancelled_() ||
         std::chrono::steady_clock::now() - link.waiting_since_ > link.patience_;
}

void CameraLink::fail(const std::string& cause) {
  throw Error(fmt::format("{}: cannot connect: {}", name_,
                          should_give_up(this) ? "there is no answer" : cause));
}

std::string CameraLink::explain(int code) const {
  std::string cause = ffmpeg::error_text(code);
  if (code == AVERROR_EXIT) cause = "there is no answer";
  if (code == AVERROR_HTTP_UNAUTHORIZED) cause = "the user name or password is missing or wrong";
  if (code == AVERROR_INVALIDDATA) cause = "what it sends is not a video";
  if (code == AVERROR(EIO) && !options_.ca_file.empty()) {
    cause = fmt::format("it hung up, or led to a certificate that cannot be verified with {}",
                        options_.ca_file);
  }
  if (may_need_escapes(address_)) {
    cause += "; in a password, write # as %23, / as %2F, ? as %3F and & as %26";
  } else if (code == AVERROR_HTTP_UNAUTHORIZED &&
             address_.find_first_of("%&") != std::string::npos) {
    cause += "; in a password, write % as %25 and & as %26";
  }
  return cause;
}

std::unique_ptr<TlsConnection> CameraLink::check_certificate(const std::string& address) {
  const std::string server = secure_server_of(address);
  if (options_.insecure || server.empty() || doubted_.contains(server) || trusted_.contains(server))
    return nullptr;
  const bool is_required = !options_.ca_file.empty();
  std::string fault;
  try {
    auto connection = std::make_unique<TlsConnection>(server, options_.ca_file,
                                                      [this] { return should_give_up(this) != 0; });
    if (connection->outcome() == TlsConnection::Outcome::trusted) {
      trusted_.insert(server);
      return connection;
    }
    fault = connection->fault();
    if (connection->outcome() == TlsConnection::Outcome::unreachable) {
      if (is_required) fail(fault);
      return nullptr;
    }
  } catch (const Error& error) {
    if (is_required) throw;
    fault = error.what();
  }
  if (is_required)
    fail(fmt::format("its certificate cannot be verified with {} ({})", options_.ca_file, fault));
  doubted_.insert(server);
  if (options_.read.warn) {
    options_.read.warn(
        fmt::format("{}: its certificate cannot be verified ({}); it is used all the same. "
                    "--ca-file names a certificate to trust, and --insecure skips the check",
                    name_, fault));
  }
  return nullptr;
}

void CameraLink::set_tls_options(AVDictionary** options) const {
  av_dict_set(options, "tls_verify", options_.ca_file.empty() ? "0" : "1", 0);
  if (!options_.ca_file.empty()) av_dict_set(options, "ca_file", options_.ca_file.c_str(), 0);
}

// A playlist opens its pieces through this too, and does not hand them its own TLS options.
int CameraLink::open_resource(AVFormatContext* context, AVIOContext** io, const char* address,
                              int flags, AVDictionary** options) {
  auto& link = *static_cast<CameraLink*>(context->opaque);
  try {
    link.check_certificate(address);
    ffmpeg::Dictionary own;
    if (!options) options = own.address();
    link.set_tls_options(options);
    const int result = link.usual_open_(context, io, address, flags, options);
    if (result >= 0) link.check_certificate(location_of(*io));
    return result;
  } catch (...) {
    link.failure_ = std::current_exception();
    avio_closep(io);
    return AVERROR(EPERM);
  }
}

AVFormatContext* CameraLink::open() {
  ffmpeg::capture_log();
  ffmpeg::Dictionary options;
  options.set("protocol_whitelist", "rtsp,rtsps,rtp,udp,tcp,tls,http,https,httpproxy,crypto");
  options.set("rtsp_flags", "prefer_tcp");
  options.set("analyzeduration", "1000000");
  set_tls_options(options.address());
  std::string address = address_;
  if (auto connection = check_certificate(address_);
      connection && is_rtsps(address_) && !options_.ca_file.empty()) {
    tunnel_ = std::make_unique<TlsTunnel>(std::move(connection));
    address = through_tunnel(address_, tunnel_->port());
    options.set("rtsp_transport", "tcp");
    // Without "tls", a redirection cannot lead to a certificate that nobody checks.
    options.set("protocol_whitelist", "rtsp,tcp");
  }
  AVFormatContext* context = ffmpeg::allocated(avformat_alloc_context());
  context->interrupt_callback = {should_give_up, this};
  context->opaque = this;
  usual_open_ = std::exchange(context->io_open, open_resource);
  const int result = avformat_open_input(&context, address.c_str(), nullptr, options.address());
  if (result >= 0) return context;
  rethrow_refusal();
  fail(explain(result));
}

}  // namespace kdt
