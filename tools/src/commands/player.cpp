#include <filesystem>
#include <sstream>

#include <boost/beast/core/detail/base64.hpp>
#include <fmt/core.h>

#include "cli/command.h"
#include "kdt/archive.h"
#include "kdt_support/file.h"
#include "report/embedded.h"
#include "report/page.h"

namespace kdt::cli {
namespace {

/// A browser holds the page's text several times over, and refuses a string of 512 MB.
constexpr std::uintmax_t largest_video_bytes = 200'000'000;

/// In pieces, so that the page need not decode one huge string.
void write_base64_list(const std::string& path, std::ostream& json) {
  namespace base64 = boost::beast::detail::base64;
  std::vector<std::uint8_t> piece(std::size_t{3} << 18);
  std::string text(base64::encoded_size(piece.size()), '\0');
  InputFile file(path);
  const char* separator = "";
  json << '[';
  for (std::size_t count = 0; (count = file.read(piece)) > 0; separator = ",") {
    json << separator << '"'
         << std::string_view(text.data(), base64::encode(text.data(), piece.data(), count)) << '"';
  }
  json << ']';
}

class PlayerCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Writes one web page that plays .kdt files, with their sound, tracks and conflicts. It "
        "works offline. Given a file, the page has that video inside.");
    options.example("Make a player to drop files on:", "kdt player -o player.html");
    options.example("Make a page to send to someone:", "kdt player event.kdt -o event.html");
    options.value("", "IN.kdt", input_, "a video of up to 200 MB to put in the page").input();
    options.value("output,o", "OUT.html", output_, "the page to write").required();
  }

  void run(Context& context) override {
    if (const std::string extension = extension_of(output_);
        output_ != "-" && extension != ".html" && extension != ".htm") {
      throw UsageError(output_ + ": the player is a web page, so its name must end in .html");
    }
    Json parts;
    for (const auto& [name, text] : report::player_parts()) parts[name] = text;
    if (parts.empty()) {
      throw Error(
          "this kdt was built without the player, which needs the Emscripten compiler. To get "
          "that, run this in kdt's source folder, and then configure and build again:\n"
          "    bash -c 'source tools/setup.sh; install_player_tools'");
    }
    const std::string name = input_ ? std::filesystem::path(*input_).filename() : "kdt player";
    if (input_) check_video(*input_);

    std::stringstream data;
    data << R"({"module":)" << parts["module.txt"] << R"(,"worker":)" << parts["worker.txt"];
    if (input_) {
      data << R"(,"name":)" << json_text(name) << R"(,"video":)";
      write_base64_list(*input_, data);
    }
    data << '}';
    report::write_page("player", name, {{"runs_workers", true}, {"notices", parts["notices.txt"]}},
                       data, context.output(output_).stream());
  }

 private:
  /// The sender should hear of a fault before whoever gets the page.
  static void check_video(const std::string& path) {
    std::error_code unknown;
    if (path == "-" || std::filesystem::is_other(path, unknown))
      throw UsageError("the video must be a file, not a pipe");
    ArchiveReader(path, {.sound = false}).next();
    if (const std::uintmax_t bytes = std::filesystem::file_size(path);
        bytes > largest_video_bytes) {
      throw Error(
          fmt::format("{}: at {:.0f} MB it is too large to go in a page, which holds {} MB; take a "
                      "part with kdt cut, or send it beside a player without a video",
                      path, std::ceil(bytes / 1e6), largest_video_bytes / 1'000'000));
    }
    PacketReader packets(path);
    while (packets.next()) {
    }
    if (!packets.is_whole())
      Context::warn(path + ": it is damaged or cut short; the page plays what is left");
  }

  std::optional<std::string> input_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> make_player_command() { return std::make_unique<PlayerCommand>(); }

}  // namespace kdt::cli
