#include <mutex>
#include <sstream>

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "kdt/alerts.h"
#include "support/certificates.h"
#include "support/web_server.h"

namespace {

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;
using Lines = std::vector<std::string>;

class SharedLines {
 public:
  void add(const std::string& line) {
    const std::lock_guard lock(mutex_);
    text_ += line + '\n';
  }
  std::string text() const {
    const std::lock_guard lock(mutex_);
    return text_;
  }
  WarningHandler adder() {
    return [this](const std::string& line) { add(line); };
  }

 private:
  mutable std::mutex mutex_;
  std::string text_;
};

/// A webhook that answers with the present status, or with 0 not at all.
struct Hook {
  std::string address() const {
    return fmt::format("http://me:s3cret@127.0.0.1:{}/t0ken", server.port());
  }

  std::atomic<int> status = 200;
  std::atomic<int> attempts = 0;
  SharedLines taken;
  SharedLines requests;
  WebServer server{[this](const WebServer::Client& client) {
    const int answer = status;
    requests.add(client.request);
    if (answer == 200) taken.add(client.body);
    ++attempts;
    while (status == 0 && client.stays_for(10)) continue;
    client.send(fmt::format("HTTP/1.0 {} \r\nContent-Length: 0\r\n\r\n", answer ? answer : 503));
  }};
};

int free_port() { return WebServer({}).port(); }

/// Mosquitto, with one user, and with a client that is subscribed to everything.
class Broker {
 public:
  Broker(const Folder& folder, int port, const std::string& more_settings = "")
      : broker_(folder, configured(folder, port, more_settings)) {
    REQUIRE(eventually([&] { return broker_.err().find("running") != std::string::npos; }));
    listener_.emplace(
        folder,
        words(fmt::format("mosquitto_sub -h 127.0.0.1 -p {} -u me -P s3/cr@t -t # -v", port)));
    REQUIRE(eventually([&] { return broker_.err().find("SUBACK") != std::string::npos; }));
  }

  static bool is_missing() {
    return skipped_without("mosquitto_sub") || skipped_without("mosquitto_passwd");
  }
  /// Once there are so many lines, each a topic and a message.
  std::string messages(int count) const {
    const auto heard = [&] { return listener_ ? listener_->out() : ""; };
    CHECK(eventually([&] { return std::ranges::count(heard(), '\n') >= count; }));
    return heard();
  }

 private:
  static Arguments configured(const Folder& folder, int port, const std::string& more_settings) {
    REQUIRE(run(folder, words("mosquitto_passwd -b -c users me s3/cr@t")).status == 0);
    // Started by root, it would otherwise become a user who cannot read the folder.
    folder.write(
        "broker.conf",
        fmt::format("user root\nlog_type all\npassword_file users\nlistener {} 127.0.0.1\n{}", port,
                    more_settings));
    // Debian keeps it off an ordinary user's path.
    return {"sh", "-c", "PATH=$PATH:/usr/sbin exec mosquitto -c broker.conf"};
  }

  Process broker_;
  std::optional<Process> listener_;
};

void send(AlertSender& sender, const Lines& texts) {
  for (const std::string& text : texts) sender.push({.json = text});
}

Lines kinds_in(const std::string& lines) {
  Lines kinds;
  std::istringstream stream(lines);
  for (std::string line; std::getline(stream, line);) kinds.push_back(Json::parse(line).at("kind"));
  return kinds;
}

}  // namespace

TEST_CASE("a webhook that is in trouble gets its alerts later, in order") {
  Hook hook;
  hook.status = 503;
  SharedLines warnings;
  AlertSender sender(hook.address(), {.closing_s = 60, .warn = warnings.adder()});
  send(sender, {"1", "2", "3"});
  REQUIRE(eventually([&] { return hook.attempts > 0; }));
  hook.status = 200;
  sender.flush();
  CHECK(hook.taken.text() == "1\n2\n3\n");
  CHECK(std::pair(sender.delivered(), sender.lost()) == std::pair(3L, 0L));
  CHECK_THAT(hook.requests.text(), Contains("POST /t0ken") && Contains("application/json") &&
                                       Contains("Basic bWU6czNjcmV0"));
  CHECK_THAT(warnings.text(), Contains("status 503") && Contains("again") && !Contains("s3cret") &&
                                  !Contains("t0ken"));
}

TEST_CASE("a webhook that hangs holds nothing up, and the oldest alerts are lost and counted") {
  Hook hook;
  hook.status = 0;
  SharedLines warnings;
  AlertSender sender(
      hook.address(),
      {.most_waiting = 2, .timeout_s = 600, .closing_s = 60, .warn = warnings.adder()});
  send(sender, {"1"});
  REQUIRE(eventually([&] { return hook.attempts > 0; }));
  send(sender, {"2", "3", "4", "5", "6"});
  CHECK(sender.lost() == 3);
  hook.status = 200;
  sender.flush();
  CHECK(hook.taken.text() == "1\n5\n6\n");
  CHECK_THAT(warnings.text(), Contains("3 of 6 alerts were lost"));
}

TEST_CASE("alerts that are refused, or never taken, are lost with a warning") {
  Hook hook;
  const int status = hook.status = GENERATE(404, 0);
  SharedLines warnings;
  AlertSender sender(hook.address(), {.closing_s = status ? 60 : 0.2, .warn = warnings.adder()});
  send(sender, {"1", "2"});
  sender.flush();
  CHECK(sender.lost() == 2);
  CHECK_THAT(warnings.text(), Contains("2 of 2 alerts were lost"));
  if (status) CHECK(hook.attempts == 2);
}

TEST_CASE("a broker that starts late gets the alerts, and a wrong password is told but not shown") {
  if (Broker::is_missing()) return;
  const Folder folder;
  const int port = free_port();
  SharedLines warnings;
  AlertSender sender(fmt::format("mqtt://me:s3/cr%40t@127.0.0.1:{}/town/north gate", port),
                     {.closing_s = 60, .warn = warnings.adder()});
  REQUIRE(eventually([&] { return !warnings.text().empty(); }));
  const Broker broker(folder, port);
  send(sender, {"1", "2"});
  sender.flush();
  CHECK(broker.messages(2) == "town/north gate 1\ntown/north gate 2\n");

  AlertSender stranger(fmt::format("mqtt://me:wr0ng@127.0.0.1:{}", port),
                       {.warn = warnings.adder()});
  CHECK(eventually([&] { return warnings.text().find("not authorised") != std::string::npos; }));
  CHECK_THAT(warnings.text(), !Contains("s3") && !Contains("wr0ng"));
}

TEST_CASE("a secure broker is used only if its certificate is trusted") {
  if (Broker::is_missing() || skipped_without("openssl")) return;
  const Folder folder;
  make_certificate(folder, "broker");
  const int secure_port = free_port();
  const Broker broker(
      folder, free_port(),
      fmt::format("listener {} 127.0.0.1\ncertfile broker.pem\nkeyfile broker.key\n", secure_port));
  const std::string address = fmt::format("mqtts://me:s3%2Fcr@t@127.0.0.1:{}", secure_port);
  AlertSender doubter(address, {.closing_s = 0.5});
  AlertSender truster(address, {.closing_s = 60, .ca_file = folder / "broker.pem"});
  send(doubter, {"doubted"});
  send(truster, {"trusted"});
  doubter.flush();
  truster.flush();
  CHECK(broker.messages(1) == "kdt/alerts trusted\n");
}

TEST_CASE("an address for alerts that cannot work is refused without being shown") {
  const std::string address =
      GENERATE("127.0.0.1/s3cret", "ftp://127.0.0.1/s3cret", "http://me:s3cret/x",
               "mqtt://me:s3cret@127.0.0.1/a/+", "mqtt://me:s3cret@127.0.0.1:70000");
  CHECK_THROWS_WITH(AlertSender(address), !Contains("s3cret"));
}

TEST_CASE("an impact is announced although its conflict has been") {
  const auto writer =
      make_alert_writer({640, 360}, {"north", ClockTime::parse("2024-05-01 08:30Z")});
  std::string lines;
  const Emit<Alert> keep = [&](const Alert& alert) { lines += alert.json + '\n'; };
  writer->push({.users = {{1}, {2}}, .hazards = {{{1, 2}, 0.5, true}}}, keep);
  writer->push({.conflicts = {{.first = {"1"}, .second = {"2"}, .time_s = 1, .impact = true}}},
               keep);
  CHECK(kinds_in(lines) == Lines{"conflict", "impact"});
  CHECK_THAT(lines, Contains(R"("clock":"2024-05-01T08:30:01)") && Contains(R"("source":"north")"));
}

TEST_CASE("a live overlay prints its alerts, posts them and publishes them") {
  if (Broker::is_missing()) return;
  const Folder folder;
  REQUIRE(run_kdt(folder, words("sample -o s.y4m --size 320x180 --fps 10 --duration 10")).status ==
          0);
  Json scene = Json::parse(folder.read("s-scene.json"));
  scene["zones"] = Json::parse(
      R"([{"name": "All", "polygon": [[0, 0], [320, 0], [320, 180], [0, 180]], "speed_limit_kmh": 5}])");
  folder.write("zones.json", scene.dump());
  const Hook hook;
  const int port = free_port();
  const Broker broker(folder, port);
  const Outcome outcome =
      run_kdt(folder, words(fmt::format("overlay s.y4m --scene zones.json --live --report s.html "
                                        "--webhook {} --mqtt mqtt://me:s3/cr@t@127.0.0.1:{}/a",
                                        hook.address(), port)));
  REQUIRE(outcome.err.empty());
  const Lines kinds = kinds_in(outcome.out);
  CHECK(std::ranges::count(kinds, "incident") > 0);
  CHECK(hook.taken.text() == outcome.out);
  CHECK_THAT(broker.messages(static_cast<int>(kinds.size())),
             Catch::StartsWith("a " + outcome.out.substr(0, outcome.out.find('\n'))));
  CHECK_THAT(folder.read("s.html"), !Contains("127.0.0.1"));
  CHECK_THAT(run_kdt(folder, words("overlay s.y4m --webhook " + hook.address())).err,
             Contains("--live"));
  folder.write("jobs.csv", "input\ns.y4m\n");
  CHECK_THAT(
      run_kdt(folder, words("batch jobs.csv -o all -- --live --webhook " + hook.address())).err,
      Contains("a batch sends no alerts"));
}
