#include "kdt_support/address.h"

#include <mutex>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "support/clips.h"
#include "support/web_server.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

TEST_CASE("passwords are hidden wherever an address has them") {
  CHECK(hide_passwords("rtsp://me:p@ss/w rd@cam:554/main") == "rtsp://***@cam:554/main");
  CHECK(hide_passwords("http://cam/v?user=a&pwd=b: no answer") ==
        "http://cam/v?user=***&pwd=***: no answer");
  CHECK(hide_passwords("rtsp://cam/user=a_password=b_channel=1") == "rtsp://cam/user=***");
  CHECK(hide_passwords("me@home/a=b.mp4") == "me@home/a=b.mp4");
  CHECK(hide_passwords("from 'http://[::1]:80':\n") == "from 'http://[::1]:80':\n");
}

TEST_CASE("an address is shown without its secrets, however it is mistyped") {
  const auto [name, shown] = GENERATE(table<std::string, std::string>({
      {"http://cam/v?pwd=a&b", "http://cam/v?pwd=***"},
      {"http://cam/v?pwd=a&b=c d: e&channel=2", "http://cam/v?pwd=***&channel=***"},
      {"http://cam/v?pwd=a@b", "http://***"},
      {"rtsp://me:YQ==@cam/main", "rtsp://***@cam/main"},
      {"rtsp://me:secret10.0.0.1/main", "rtsp://***"},
      {"rtsp:/me:secret@cam/main", "rtsp:/***@cam/main"},
      {"RTSP//me:secret@cam", "RTSP//***@cam"},
      {R"(rtsp:\\me:secret@cam)", R"(rtsp:\\***@cam)"},
      {" rtps://me:secret@cam", " rtps://***@cam"},
      {"me:/secret@cam:554", "***@cam:554"},
      {"cam/v?pwd=secret", "cam/v?pwd=***"},
      {"08:30@north.mp4", "08:30@north.mp4"},
      {"http/a=b.mp4", "http/a=b.mp4"},
  }));
  CHECK(shown_name(name) == shown);
}

TEST_CASE("a file keeps a name that looks like an address") {
  const Folder folder;
  const std::string path = folder.write("08:30@north", "");
  CHECK(shown_name(path) == path);
}

TEST_CASE("only what must be a part of the password is escaped") {
  CHECK(spelled_address("RTSP://me:1#2@Cam/a") == "rtsp://me:1%232@Cam/a");
  CHECK(spelled_address("rtsp://me:a@b#c?d/@[::1]:554/a") ==
        "rtsp://me:a@b%23c%3Fd%2F@[::1]:554/a");
  CHECK(spelled_address("rtsp://me:a/b@cam/a@2") == "rtsp://me:a%2Fb@cam/a@2");
  for (const char* same : {"http://cam:80/a@2.mp4", "http://me:%23@cam?to=a@b#c", "rtsp://cam"})
    CHECK(spelled_address(same) == same);
  CHECK_THROWS_WITH(spelled_address("rtsp://me:secret/a"), Contains("port") && !Contains("secret"));
}

TEST_CASE("no command prints the password of what it takes for a file or a stray word") {
  const Folder folder;
  const std::string address = GENERATE("rtsp:/me:s3cret@127.0.0.1/cam", "me:s3cret@127.0.0.1",
                                       "127.0.0.1/v?pwd=a&b s3cret");
  folder.write("list.csv", "input\n" + address + "\n");
  for (const Arguments& line : std::vector<Arguments>{{"encode", address, "-o", "out.kdt"},
                                                      {"info", address},
                                                      {"conflicts", address},
                                                      {"overlay", "a.mp4", "--ttc=" + address},
                                                      {"batch", "list.csv"},
                                                      {address}}) {
    const Outcome outcome = run_kdt(folder, line);
    CHECK(outcome.status != 0);
    CHECK_THAT(outcome.out + outcome.err, !Contains("s3cret"));
  }
  CHECK(folder.list() == Arguments{"list.csv"});
  CHECK_THAT(run_kdt(folder, {"overlay", address}).err, Contains("starts with rtsp://"));
}

TEST_CASE("a password may have a raw hash, and one in a query gets advice") {
  const Folder folder;
  const std::string clip = read_file(make_clip(folder, "clip.ts", h264, 2));
  std::mutex mutex;
  std::string expected;
  const WebServer server([&](const WebServer::Client& client) {
    const std::lock_guard lock(mutex);
    client.send(client.request.find("Basic " + expected) != std::string::npos
                    ? http_ok(clip)
                    : "HTTP/1.0 401 No\r\nWWW-Authenticate: Basic realm=\"camera\"\r\n\r\n");
  });
  // However the address is split, it leads to this server.
  const std::string place = fmt::format("127.0.0.1:{}", server.port());
  folder.write("secret", place + "#s3cret");
  {
    const std::lock_guard lock(mutex);
    expected = run(folder, words("base64 -w0 secret")).out;
  }
  const auto open = [&](const std::string& address) {
    return run_kdt(folder, {"calibrate", address, "-o", "page.html"}).err;
  };
  CHECK_THAT(open(fmt::format("http://{}/v?pwd=a#s3cret", place)),
             Contains("# as %23") && !Contains("s3cret"));
  CHECK(open(fmt::format("http://{0}#s3cret@{0}/v", place)).empty());
  CHECK_THAT(folder.read("page.html"), !Contains("s3cret"));
}
