#include <csignal>
#include <iomanip>
#include <sstream>

#include <catch2/catch.hpp>

#include "cli/command.h"
#include "support/clips.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Catch::StartsWith;
using Names = std::vector<std::string>;

/// Runs a line of Bash in which $0 is kdt.
Outcome shell(const Folder& folder, const std::string& line) {
  return run(folder, {"bash", "-o", "pipefail", "-c", line, kdt_program()});
}

/// The words of an example's first kdt command, where double quotes keep words together.
Arguments arguments_in(const std::string& example) {
  std::istringstream stream(example.substr(example.find("kdt ") + 4));
  Arguments found;
  for (std::string word; stream >> std::quoted(word) && word != "|" && word != ">";) {
    found.push_back(word.starts_with('$') ? "1" + word.substr(word.find('/')) : word);
  }
  return found;
}

}  // namespace

TEST_CASE("every command has help with examples that it accepts") {
  const Folder folder;
  const std::string manual = run_kdt(folder, {"--man-page"}).out;
  for (const kdt::cli::CommandEntry& entry : kdt::cli::command_table()) {
    const std::string name(entry.name);
    CHECK_THAT(run_kdt(folder, {name, "--help"}).out,
               StartsWith("Usage: kdt " + name) && Contains("Examples:"));
    CHECK_THAT(manual, Contains("kdt " + name));
    const auto described = entry.make();
    kdt::cli::Options description;
    described->declare(description);
    for (const kdt::cli::Example& example : description.examples()) {
      CAPTURE(example.command);
      const Arguments arguments = arguments_in(example.command);
      if (arguments[0] != name) continue;
      const auto command = entry.make();
      kdt::cli::Options options;
      kdt::cli::CommonOptions common;
      command->declare(options);
      common.declare(options);
      CHECK_NOTHROW(options.parse({arguments.begin() + 1, arguments.end()}));
    }
  }
}

TEST_CASE("wrong usage exits with 2 and says what is wrong") {
  const auto [line, message] = GENERATE(table<std::string, std::string>({
      {"", "Study traffic:"},
      {"encdoe", "did you mean encode?"},
      {"report a", "DISTORTED is missing"},
      {"report a b c", "one argument too many: c"},
      {"report a b --jsn", "did you mean --json?"},
      {"report a b --csv", "--csv"},
      {"report a b --csv --json", "--csv"},
      {"report a b --csv x --csv y", "--csv is given twice"},
      {"report a b --threads -1", "from 0 to 256"},
      {"report a b --threads 1.5", "whole number"},
      {"encode a", "-o is missing"},
      {"encode a -o b.kdt --crf nan", "expected a number"},
      {"encode a -o b.kdt --preset quick", "one of fast, medium, slow"},
      {"encode a -o b.kdt --segment 10x", "expected a time"},
      {"report rtsp://me:secret@127.0.0.1/a b", "record it first"},
      {"batch a --shard 3/2", "expected I/N"},
  }));
  CAPTURE(line);
  const Outcome outcome = run_kdt(Folder(), words(line));
  CHECK(outcome.status == 2);
  CHECK(outcome.out.empty());
  CHECK_THAT(outcome.err, Contains(message));
}

TEST_CASE("times and rates and sizes are read as people write them") {
  CHECK(kdt::cli::parse_seconds("2.5") == 2.5);
  CHECK(kdt::cli::parse_seconds("10m") == 600);
  CHECK(kdt::cli::parse_seconds("1:02:03.5") == 3723.5);
  CHECK(kdt::cli::parse_bits_per_second("1.5M") == 1.5e6);
  CHECK(kdt::cli::parse_size("640x360") == std::pair(640, 360));
  for (const char* wrong : {"", "-1", "1:60", "1:2:3:4", "1m:30", "inf"}) {
    CHECK_THROWS_AS(kdt::cli::parse_seconds(wrong), kdt::UsageError);
  }
  for (const char* wrong : {"640", "x360", "0x1", "9000x10"}) {
    CHECK_THROWS_AS(kdt::cli::parse_size(wrong), kdt::UsageError);
  }
}

TEST_CASE("completion offers commands and options and choices") {
  const auto offers = [](const std::string& typed) {
    return shell(Folder(),
                 "eval \"$($0 --bash-completion)\"; COMP_WORDS=(" + typed +
                     "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _kdt; echo ${COMPREPLY[@]}")
        .out;
  };
  CHECK(offers("kdt en") == "encode\n");
  CHECK(offers("kdt report a b --js") == "--json\n");
  CHECK(offers("kdt encode --preset s") == "slow\n");
  CHECK(offers("kdt encode cam") == "\n");
}

TEST_CASE("video goes through pipes") {
  const Folder folder;
  make_clip(folder, "in.y4m", "-pix_fmt yuv420p", 5);
  make_clip(folder, "in.mkv", h264, 5);
  REQUIRE(shell(folder, "$0 encode in.y4m -o file.kdt && cat in.y4m | $0 encode - -o pipe.kdt")
              .status == 0);
  CHECK((folder.read("pipe.kdt") == folder.read("file.kdt")));
  CHECK_THAT(shell(folder, "$0 decode pipe.kdt -o - | $0 report file.kdt -").out, Contains("inf"));
  CHECK_THAT(shell(folder, "$0 report in.mkv <(cat in.mkv)").out, Contains("5 frames of 160x120"));
}

TEST_CASE("a fault of the output is an error that harms no file") {
  const Folder folder;
  make_clip(folder, "in.mp4", h264, 10);
  REQUIRE(run_kdt(folder, words("encode in.mp4 -o in.kdt --preset fast")).status == 0);
  const auto [line, message] = GENERATE(table<std::string, std::string>({
      {"$0 encode in.mp4 -o old.data", "old.data: the file exists; add --force"},
      {"$0 encode in.kdt -o ./in.kdt --force", "also an input"},
      {"$0 encode in.mp4 -o none/out.kdt", "none/out.kdt: cannot write: its folder does not exist"},
      {"$0 encode in.mp4 -o in.mp4/out.kdt", "cannot write: not a directory"},
      {"$0 encode in.mp4 -o /dev/full", "no space left on device"},
      {"ulimit -f 1; $0 encode in.mp4 -o old.data --force",
       "old.data: cannot write: file too large"},
      {"ulimit -f 1; $0 decode in.kdt -o out.mp4", "out.mp4: cannot write: file too large"},
      {"ulimit -f 8; $0 report in.mp4 in.kdt --csv old.data -o page.html --force",
       "page.html: cannot write"},
      {"$0 decode in.kdt -o - | true", "standard output: cannot write"},
      {"$0 report in.mp4 in.kdt >/dev/full", "standard output: cannot write: no space left"},
  }));
  CAPTURE(line);
  folder.write("old.data", "precious");
  const Outcome outcome = shell(folder, line);
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, StartsWith("kdt: error: ") && Contains(message));
  CHECK(folder.read("old.data") == "precious");
  CHECK(folder.list() == Names{"in.kdt", "in.mp4", "old.data"});
}

TEST_CASE("Ctrl-C finishes the file and a kill leaves what was written") {
  const int signal = GENERATE(SIGINT, SIGTERM, SIGKILL);
  CAPTURE(signal);
  const Folder folder;
  REQUIRE(run(folder, {"mkfifo", "in.y4m"}).status == 0);
  const Process endless(folder,
                        words("ffmpeg -y -f lavfi -i testsrc2=size=64x48 -pix_fmt yuv420p in.y4m"));
  Process encoder(folder, {kdt_program(), "encode", "in.y4m", "-o", "out.kdt", "--preset", "fast",
                           "--gop", "25"});
  REQUIRE(eventually(
      [&] { return folder.has("out.kdt.part") && folder.read("out.kdt.part").size() > 2000; },
      600));
  encoder.signal(signal);
  const Outcome stopped = encoder.wait();

  const bool killed = signal == SIGKILL;
  CHECK(stopped.status == (killed ? 128 + SIGKILL : 0));
  CHECK(folder.list() == Names{"in.y4m", killed ? "out.kdt.part" : "out.kdt"});
  const Outcome decoded = run_kdt(folder, {"decode", folder.list()[1], "-o", "out.y4m"});
  CHECK(decoded.status == 0);
  CHECK(decoded.err.empty() == !killed);
  CHECK(!read_video(folder / "out.y4m").frames.empty());
}

TEST_CASE("segments are whole files that together hold every frame") {
  const Folder folder;
  make_clip(folder, "in.mp4", h264 + "-metadata creation_time=2024-05-01T08:29:59Z", 100,
            "size=64x48:rate=25");
  REQUIRE(run_kdt(folder, words("encode in.mp4 -o a.kdt --segment 2s --preset fast")).status == 0);
  const Names expected{"a-20240501T082959Z.kdt", "a-20240501T083000Z.kdt", "a-20240501T083002Z.kdt",
                       "in.mp4"};
  REQUIRE(folder.list() == expected);
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK(run_kdt(folder, {"decode", expected[i], "-o", "part.mkv", "--force"}).err.empty());
    CHECK(read_video(folder / "part.mkv").frames.size() == (i == 1 ? 50 : 25));
  }

  const Folder other;
  make_clip(other, "in.mkv", h264, 100, "size=64x48:rate=25");
  REQUIRE(run_kdt(other, words("overlay in.mkv -o b.mp4 --tracks b.csv --segment 2 --duration 3"))
              .status == 0);
  REQUIRE(other.list() == Names{"b-00h00m00s.csv", "b-00h00m00s.mp4", "b-00h00m02s.csv",
                                "b-00h00m02s.mp4", "in.mkv"});
  CHECK(read_video(other / "b-00h00m02s.mp4").duration_s() == Approx(1));
}
