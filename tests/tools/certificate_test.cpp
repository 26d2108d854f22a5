#include <algorithm>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "support/certificates.h"
#include "support/clips.h"
#include "support/rtsp_camera.h"
#include "support/web_camera.h"

namespace {

using namespace kdt::test;
using Catch::Contains;

/// Puts TLS in front of a server on loopback.
class TlsFront {
 public:
  TlsFront(const Folder& folder, const std::string& certificate, int plain_port)
      : port_(WebCamera().port()),
        socat_(folder, words(fmt::format("socat -d -d OPENSSL-LISTEN:{0},bind=127.0.0.1,fork,"
                                         "reuseaddr,verify=0,cert={1}.pem,key={1}.key "
                                         "TCP:127.0.0.1:{2}",
                                         port_, certificate, plain_port))) {
    REQUIRE(eventually([&] { return socat_.err().find("listening") != std::string::npos; }));
  }

  std::string address(const std::string& path) const {
    return fmt::format("https://me:s3cret@127.0.0.1:{}/{}", port_, path);
  }

 private:
  int port_;
  Process socat_;
};

Outcome record(const Folder& folder, const std::string& address, const std::string& options) {
  return run_kdt(folder, words(fmt::format("encode {} -o out.kdt -q --force --duration 0.2 "
                                           "--preset fast --timeout 30 {}",
                                           address, options)));
}

void check_accepted(const Outcome& outcome) {
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, !Contains("certificate"));
}

void check_warned_once(const Outcome& outcome) {
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, Contains("warning") && Contains("certificate cannot be verified") &&
                              !Contains("s3cret"));
  CHECK(std::ranges::count(outcome.err, '\n') == 1);
}

void check_refused(const Outcome& outcome, const std::string& ca_file) {
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, Contains("cannot be verified with " + ca_file) && !Contains("s3cret"));
}

/// For a camera with the certificate "camera".
void check_each_choice(const Folder& folder, const std::string& address) {
  make_certificate(folder, "other");
  check_refused(record(folder, address, "--ca-file other.pem"), "other.pem");
  CHECK_FALSE(folder.has("out.kdt"));
  check_accepted(record(folder, address, "--ca-file camera.pem"));
  check_accepted(record(folder, address, "--insecure"));
  check_warned_once(record(folder, address, ""));
}

}  // namespace

TEST_CASE("an HTTPS camera's certificate is checked, warned of or ignored") {
  if (skipped_without("openssl") || skipped_without("socat")) return;
  const Folder folder;
  make_certificate(folder, "camera");
  const WebCamera camera;
  const TlsFront front(folder, "camera", camera.port());
  const std::string address = front.address("video");
  check_each_choice(folder, address);
  for (const char* line :
       {"overlay {} --duration 0.2", "calibrate {} -o page.html", "compare {} --frames 2"}) {
    INFO(line);
    check_refused(
        run_kdt(folder, words(fmt::format(fmt::runtime(line), address) + " --ca-file other.pem")),
        "other.pem");
  }
  CHECK(record(folder, address, "--ca-file camera.pem --insecure").status == 2);
  CHECK_THAT(record(folder, address, "--ca-file lost.pem").err, Contains("lost.pem: no such file"));
  CHECK_THAT(record(folder, address, "--ca-file camera.key").err,
             Contains("camera.key: there is no certificate in it"));
  CHECK_THAT(record(folder, camera.address(), "--ca-file camera.pem").err,
             Contains("not encrypted"));
}

TEST_CASE("an RTSPS camera's certificate is checked, warned of or ignored") {
  if (skipped_without("openssl") || skipped_without("mediamtx")) return;
  const Folder folder;
  make_certificate(folder, "camera");
  const RtspCamera camera(folder, "camera");
  check_each_choice(folder, camera.secure_address());
}

TEST_CASE("an issuer vouches only for the server that it names, wherever a request leads") {
  if (skipped_without("openssl") || skipped_without("socat")) return;
  const Folder folder;
  make_certificate(folder, "issuer");
  make_certificate(folder, "right", "127.0.0.1", "issuer");
  make_certificate(folder, "misnamed", "127.0.0.2", "issuer");
  const std::string way = GENERATE("direct", "redirection", "playlist");
  INFO(way);
  const std::string clip = way == "playlist" ? "clip.ts" : "clip.mkv";
  const WebCamera files(read_file(make_clip(folder, clip, h264, 3)));
  const TlsFront right(folder, "right", files.port());
  const TlsFront misnamed(folder, "misnamed", files.port());
  const WebServer guide([&](const WebServer::Client& client) {
    const bool is_right = client.request.starts_with("GET /right");
    const std::string target = (is_right ? right : misnamed).address(clip);
    const std::string playlist = fmt::format(
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{}\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n",
        right.address(clip), target);
    client.send(way == "playlist"
                    ? http_ok(playlist)
                    : fmt::format("HTTP/1.0 302 Found\r\nLocation: {}\r\n\r\n", target));
  });
  const TlsFront start(folder, "right", guide.port());
  const std::string good = way == "direct" ? right.address(clip) : start.address("right.m3u8");
  const std::string bad = way == "direct" ? misnamed.address(clip) : start.address("bad.m3u8");
  check_accepted(record(folder, good, "--ca-file issuer.pem"));
  check_refused(record(folder, bad, "--ca-file issuer.pem"), "issuer.pem");
  check_accepted(record(folder, bad, "--insecure"));
}
