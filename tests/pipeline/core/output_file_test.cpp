#include "kdt_support/output_file.h"

#include <filesystem>
#include <ostream>

#include <catch2/catch.hpp>

#include "support/folder.h"

using Catch::Contains;
using kdt::OutputFile;
using kdt::test::Folder;
using Names = std::vector<std::string>;

TEST_CASE("an output gets its name only when it is whole") {
  const Folder folder;
  folder.write("out", "old");
  CHECK_THROWS_WITH(OutputFile(folder / "out", {}), Contains("--force"));
  {
    OutputFile abandoned(folder / "out", {.replace = true});
    abandoned.stream() << "half" << std::flush;
    CHECK(folder.list() == Names{"out", "out.part"});
  }
  CHECK(folder.read("out") == "old");
  CHECK(folder.list() == Names{"out"});

  OutputFile file(folder / "out", {.replace = true});
  file.stream() << "new";
  file.commit();
  CHECK(folder.read("out") == "new");
  CHECK(folder.list() == Names{"out"});
}

TEST_CASE("an input is never replaced under any of its names") {
  const Folder folder;
  const std::string input = folder.write("in.part", "precious");
  std::filesystem::create_symlink(input, folder / "soft");
  std::filesystem::create_hard_link(input, folder / "hard");
  const std::string name = GENERATE("in.part", "./in.part", "soft", "hard", "in");
  CHECK_THROWS_WITH(OutputFile(folder / name, {.replace = true, .inputs = {input}}),
                    Contains("also an input"));
  CHECK(folder.read("in.part") == "precious");
}

TEST_CASE("what a killed run left is moved aside") {
  const Folder folder;
  folder.write("out.part", "recording");
  std::string warning;
  const OutputFile file(folder / "out", {.warn = [&](const std::string& text) { warning = text; }});
  CHECK(folder.read("out.part.1") == "recording");
  CHECK_THAT(warning, Contains("out.part.1"));
  CHECK_THROWS_WITH(OutputFile(folder / "out", {.replace = true}), Contains("being written"));
}

TEST_CASE("a link is written through and a device directly") {
  const Folder folder;
  std::filesystem::create_symlink(folder.write("real", "old"), folder / "link");
  OutputFile linked(folder / "link", {.replace = true});
  linked.stream() << "new";
  linked.commit();
  CHECK(folder.read("real") == "new");

  OutputFile full("/dev/full", {});
  full.stream() << "text";
  CHECK_THROWS_WITH(full.commit(), "/dev/full: cannot write: no space left on device");
  CHECK_THROWS_WITH(OutputFile(folder / "missing/out", {}), Contains("folder does not exist"));
  CHECK_THROWS_WITH(OutputFile(folder.path(), {}), Contains("is a folder"));
}
