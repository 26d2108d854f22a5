// Names in other encodings, and input that is past a limit.

#include <filesystem>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt_support/text_input.h"
#include "support/clips.h"
#include "tools/near_misses.h"

namespace {

using namespace kdt::test;
using Catch::Contains;

void check_utf8(const Folder& folder, const std::string& name, const std::string& text) {
  INFO(name);
  CHECK(run(folder, {"iconv", "-f", "UTF-8", "-t", "UTF-16", name}).status == 0);
  CHECK(folder.read(name).find(text) != std::string::npos);
}

}  // namespace

TEST_CASE("names in Latin-1 are written to pages and tables as UTF-8") {
  const Folder folder;
  const std::string latin = "Stra\337e";
  folder.write(latin + "-Süd.csv", near_misses(1));
  REQUIRE(run_kdt(folder, {"conflicts", latin + "-Süd.csv", "--report", "r.html", "--title", latin})
              .status == 0);
  for (const char* name : {"r.html", "r_files/events.csv", "r_files/study.json"})
    check_utf8(folder, name, "Straße-Süd.csv");
  make_clip(folder, latin + ".y4m", "-pix_fmt yuv420p", 1);
  REQUIRE(run_kdt(folder, {"calibrate", latin + ".y4m", "-o", "c.html"}).status == 0);
  check_utf8(folder, "c.html", "Straße.y4m");
  CHECK_THAT(run_kdt(folder, {"study", "r.html", "-o", latin + ".html"}).err,
             Contains("not UTF-8"));
}

TEST_CASE("a batch shortens a long name between its characters") {
  const Folder folder;
  folder.write("a.csv", near_misses(1));
  std::string kept;
  for (int i = 0; i < 59; ++i) kept += "交";
  folder.write("list.csv", fmt::format("input,name\na.csv,交交{}a\n", kept));
  REQUIRE(run_kdt(folder, words("batch list.csv -o out")).status == 0);
  CHECK(folder.has("out/recordings/" + kept + "a"));
}

TEST_CASE("a picture that is too large is not called damaged") {
  const Folder folder;
  // Only the headers are made large: a decoder looks no further.
  const auto [name, size] = GENERATE(table<std::string, std::string>({{"big.ppm", "12000x12000"},
                                                                      {"big.ppm", "40000x40000"},
                                                                      {"big.jpg", "12000x12000"},
                                                                      {"wide.png", "9000x16"}}));
  if (name == "wide.png") {
    make_clip(folder, name, "", 1, "size=" + size);
  } else if (name == "big.ppm") {
    folder.write(name,
                 fmt::format("P6\n{0} {0}\n255\n{1}", size.substr(0, 5), std::string(999, 'a')));
  } else {
    std::string jpeg = read_file(make_clip(folder, name, "", 1));
    jpeg.replace(jpeg.find("\xff\xc0") + 5, 4, "\x2e\xe0\x2e\xe0");
    folder.write(name, jpeg.insert(jpeg.size() - 2, 1 << 20, 'a'));
  }
  CHECK_THAT(
      run_kdt(folder, {"encode", name, "-o", "out.kdt"}).err,
      Contains(fmt::format("{}: its pictures of {} are over the limit of 8192x8192", name, size)));
}

TEST_CASE("a study over the limit is refused before it is read") {
  const Folder folder;
  std::filesystem::resize_file(folder.write("big.html", std::string(999, ' ')), (1 << 30) + 1);
  CHECK_THAT(run_kdt(folder, words("study big.html -o out.html")).err,
             Contains("big.html: it is larger than the limit"));
  kdt::TextInput input(folder / "big.html");
  CHECK_THROWS(input.read_all(1 << 30));
  CHECK(input.read().starts_with("  "));
}

TEST_CASE("the limit on a gzipped text is on what it holds") {
  const Folder folder;
  folder.write("text", std::string(200'000, 'a'));
  REQUIRE(run(folder, words("gzip text")).status == 0);
  CHECK(kdt::TextInput(folder / "text.gz").read_all(200'000).size() == 200'000);
  kdt::TextInput input(folder / "text.gz");
  CHECK_THROWS_WITH(input.read_all(199'999), Contains("larger than the limit"));
  CHECK_FALSE(input.read().empty());
}
