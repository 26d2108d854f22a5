// Every download here is from a server on loopback, which stands for Hugging Face.

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <map>

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "kdt/models.h"
#include "support/process.h"
#include "support/web_server.h"

using namespace kdt::test;
using Catch::Contains;

namespace {

/// A field of Protocol Buffers, of under 128 bytes.
std::string nested(int field, const std::string& bytes) {
  return std::string{static_cast<char>(field << 3 | 2), static_cast<char>(bytes.size())} + bytes;
}

/// The outline of an ONNX model: a graph with an input and an output. It cannot be run.
const std::string onnx = nested(7, nested(11, nested(1, "in")) + nested(12, nested(1, "out")));

const std::string hub_name = "maker/cars/onnx/model.onnx";
const std::string hub_path = "/maker/cars/resolve/main/onnx/model.onnx";

/// By path.
using Responses = std::map<std::string, std::string>;

/// One that stalls keeps each connection open after its response.
class Hub {
 public:
  explicit Hub(Responses responses = {}, bool stalls = false)
      : responses_(std::move(responses)), stalls_(stalls) {}

  std::string address() const { return fmt::format("http://127.0.0.1:{}", server_.port()); }
  int requests() const { return requests_; }

  Arguments command(const std::string& line) const {
    Arguments all{"env", "KDT_MODELS=models", "no_proxy=*", "HF_ENDPOINT=" + address(),
                  kdt_program()};
    for (const std::string& word : words(line)) all.push_back(word);
    return all;
  }

 private:
  void answer(const WebServer::Client& client) {
    const auto found = responses_.find(words(client.request).at(1));
    ++requests_;
    client.send(found == responses_.end() ? "HTTP/1.0 404 Not Found\r\n\r\n" : found->second);
    while (stalls_ && client.stays_for(20)) {
    }
  }

  Responses responses_;
  bool stalls_;
  std::atomic<int> requests_ = 0;
  WebServer server_{[this](const WebServer::Client& client) { answer(client); }};
};

std::map<std::string, nlohmann::json> listed(const Folder& folder, const Hub& hub) {
  std::map<std::string, nlohmann::json> by_name;
  for (const auto& model : nlohmann::json::parse(run(folder, hub.command("model list --json")).out))
    by_name[model.at("name")] = model;
  return by_name;
}

void put_by_hand(const Folder& folder, const std::string& name, const std::string& contents) {
  std::filesystem::create_directories(std::filesystem::path(folder / name).parent_path());
  folder.write(name, contents);
}

}  // namespace

TEST_CASE("a file that is put in the models' folder counts as installed") {
  const Folder folder;
  const Hub hub;
  CHECK(listed(folder, hub).at("yolox_nano") == nlohmann::json{{"name", "yolox_nano"},
                                                               {"licence", "Apache-2.0"},
                                                               {"installed", false},
                                                               {"recommended", true}});
  CHECK(folder.list().empty());
  put_by_hand(folder, "models/yolox_nano.onnx", onnx);
  put_by_hand(folder, "models/mine.onnx", onnx);
  const auto models = listed(folder, hub);
  CHECK(models.at("yolox_nano").at("installed") == true);
  CHECK(models.at("yolox_s").at("installed") == false);
  CHECK(models.at("mine").at("installed") == true);
  CHECK(models.at("mine").at("licence") == "unknown");
  CHECK(hub.requests() == 0);
}

TEST_CASE("a file on Hugging Face is fetched once, with its licence") {
  const Folder folder;
  const Hub hub(
      Responses{{hub_path, "HTTP/1.0 302 Found\r\nLocation: /store\r\n\r\n"},
                {"/store", http_ok(onnx)},
                {"/api/models/maker/cars", http_ok(R"({"tags": ["onnx", "license:mit"]})")}});
  const Outcome got = run(folder, hub.command("model get " + hub_name));
  CHECK(got.status == 0);
  CHECK_THAT(got.out, Contains("Licence: mit"));
  CHECK(folder.read("models/" + hub_name) == onnx);
  CHECK(listed(folder, hub).at(hub_name).at("licence") == "mit");

  const int requests = hub.requests();
  CHECK_THAT(run(folder, hub.command("model get " + hub_name)).out, Contains("already installed"));
  CHECK(hub.requests() == requests);
}

TEST_CASE("a download that fails says why, and leaves the model that was there") {
  const auto [response, cause] = GENERATE(table<std::string, std::string>({
      {"HTTP/1.0 404 Not Found\r\n\r\n", "there is no such file"},
      {"HTTP/1.0 401 Unauthorized\r\n\r\n", "needs an account"},
      {"HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\n" + onnx, "cannot download"},
      {"HTTP/1.0 200 OK\r\n\r\n" + onnx.substr(0, 9), "not a whole ONNX model"},
      {http_ok("<html>Please log in</html>"), "not a whole ONNX model"},
      {http_ok(""), "not a whole ONNX model"},
  }));
  const Folder folder;
  const Hub hub(Responses{{hub_path, response}});
  put_by_hand(folder, "models/" + hub_name, "the old one");
  const Outcome outcome = run(folder, hub.command("model get --force " + hub_name));
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, Contains(hub_path) && Contains(cause));
  CHECK(folder.read("models/" + hub_name) == "the old one");
  CHECK_FALSE(folder.has("models/" + hub_name + ".part"));
}

TEST_CASE("Ctrl-C ends a download that has stalled, and leaves no part of it") {
  const Folder folder;
  const Hub hub(Responses{{hub_path, "HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\n" + onnx}},
                true);
  Process process(folder, hub.command("model get " + hub_name));
  const std::string part = "models/" + hub_name + ".part";
  REQUIRE(eventually([&] { return folder.has(part); }));
  process.signal(SIGINT);
  CHECK_THAT(process.wait().err, Contains("interrupted"));
  CHECK_FALSE(folder.has(part));
  CHECK_FALSE(folder.has("models/" + hub_name));
}

TEST_CASE("a named model's download reports its progress") {
  ::setenv("no_proxy", "*", 1);  // NOLINT(concurrency-mt-unsafe): no thread runs yet.
  const Folder folder;
  const Hub hub(Responses{{"/release", http_ok(onnx)}});
  const kdt::Model wanted{.name = "yolox_nano",
                          .licence = "Apache-2.0",
                          .path = folder / "new/yolox_nano.onnx",
                          .address = hub.address() + "/release"};
  std::pair<std::int64_t, std::optional<std::int64_t>> last;
  const kdt::Model model =
      kdt::fetch_model(wanted, {[&](auto bytes, auto total) { last = {bytes, total}; }});
  CHECK(model.installed);
  CHECK(model.licence == "Apache-2.0");
  CHECK(folder.read("new/yolox_nano.onnx") == onnx);
  CHECK(last.first == std::ssize(onnx));
  CHECK(last.second.value_or(0) == std::ssize(onnx));
}

TEST_CASE("a wrong name is explained, and asks no server") {
  const auto [line, status, cause] = GENERATE(table<std::string, int, std::string>({
      {"model get", 2, "NAME is missing"},
      {"model fetch", 2, "list"},
      {"model get yolo", 2, "yolo: there is no such model"},
      {"model get maker/cars", 2, "OWNER/REPO/FILE.onnx"},
      {"model get maker/../../up.onnx", 2, "no such model"},
      {"overlay s.y4m --model yolo", 1, "yolo: no such file, and no model of that name"},
      {"overlay s.y4m --model " + hub_name, 1, "kdt model get " + hub_name},
  }));
  const Folder folder;
  const Hub hub;
  const Outcome outcome = run(folder, hub.command(line));
  CHECK(outcome.status == status);
  CHECK_THAT(outcome.err, Contains(cause));
  CHECK(hub.requests() == 0);
  CHECK(folder.list().empty());
}

TEST_CASE("the overlay takes a model from a file of that name, or else from the folder") {
  const Folder folder;
  const Hub hub;
  REQUIRE(run_kdt(folder, words("sample -o s.y4m --size 320x180 --duration 0.2")).status == 0);
  const auto errors_of = [&](const std::string& options) {
    return run(folder, hub.command("overlay s.y4m --model mine " + options)).err;
  };
  put_by_hand(folder, "models/mine.onnx", "text");
  CHECK_THAT(errors_of(""), Contains("models/mine.onnx: not an ONNX model"));
  folder.write("mine", "text");
  CHECK_THAT(errors_of(""), Contains("error: mine: not an ONNX model"));
}
