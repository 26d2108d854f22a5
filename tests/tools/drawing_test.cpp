#include "drawings/drawing.h"

#include <array>
#include <cmath>
#include <fstream>

#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "support/browser.h"

namespace {

using namespace kdt::test;
using kdt::Point;
using kdt::drawings::Drawing;
using Colour = Drawing::Colour;
using Path = std::vector<Drawing::Pose>;

constexpr const char* markup = "</script><img src=x onerror=alert(1)> \"&\"";
constexpr const char* blue = "0,114,178";
constexpr const char* red = "213,94,0";
constexpr const char* green = "0,158,115";
constexpr const char* black = "51,51,51";

/// As far from the origin as a national grid's places are.
constexpr Point site{500'000, 5'700'000};

/// A house in the middle, a disc that passes below it, and a box that turns above it.
Drawing street() {
  Drawing drawing(markup, markup);
  drawing.add_figure("2", markup);
  drawing.add_warning(markup);
  const auto houses = drawing.add_layer({.name = markup, .colour = Colour::green, .fill = 1});
  const auto links = drawing.add_layer({.name = "Links", .colour = Colour::black, .line_px = 6});
  const auto movers = drawing.add_layer({.name = "Movers", .fill = 1});
  const auto late = drawing.add_layer({.name = "Late", .colour = Colour::red, .fill = 1});
  drawing.add_layer({.name = "Unused"});
  drawing.add_polygon(houses,
                      std::array{site + Point{-5, -5}, site + Point{5, -5}, site + Point{5, 5},
                                 site + Point{-5, 5}},
                      {.tip = markup});
  const auto disc = drawing.add_disc(movers, 2,
                                     Path{{10, site + Point{-20, -20}},
                                          {14, site + Point{0, -20}, 0, late},
                                          {20, site + Point{30, -20}}},
                                     {.label = "caf\xe9"});
  const auto box = drawing.add_box(
      movers, 10, 2,
      Path{{10, site + Point{-20, 20}}, {14, site + Point{0, 20}, 90}, {16, site + Point{0, 20}}},
      {});
  drawing.add_link(links, disc, box, {11, 13}, {});
  drawing.set_frame(site - Point{40, 30}, site + Point{40, 30});
  return drawing;
}

std::string saved(const Folder& folder, const Drawing& drawing) {
  std::ofstream file(folder / "drawing.html");
  drawing.write(file);
  return folder / "drawing.html";
}

std::string colour_at(Browser& page, double time_s, Point place) {
  return page.evaluate(
      fmt::format("transport.seek({}), painter.pen.getImageData(...painter.pixelOf({}, {})"
                  ".map((at) => at * devicePixelRatio), 1, 1).data.slice(0, 3).join()",
                  time_s, site.x + place.x, site.y + place.y));
}

}  // namespace

TEST_CASE("a drawing shows each shape where and while it is", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  Browser page(saved(folder, street()));
  CHECK(colour_at(page, 10, {4, 4}) == green);
  CHECK(colour_at(page, 12, {-10, -21.5}) == blue);
  CHECK(colour_at(page, 12, {-10, -23}) != blue);
  CHECK(colour_at(page, 17, {15, -21.5}) == red);
  CHECK(colour_at(page, 12, {-14, 20}) == blue);
  CHECK(colour_at(page, 15, {-4, 20}) != blue);
  CHECK(colour_at(page, 15, {0, 16}) == blue);
  CHECK(colour_at(page, 17, {0, 20}) != blue);
  CHECK(colour_at(page, 12, {-10, 0}) == black);
  CHECK(colour_at(page, 10.5, {-17.5, 0}) != black);

  page.click("#legend input");
  CHECK(colour_at(page, 10, {4, 4}) != green);
  CHECK_THAT(page.text("#legend"), Catch::Contains("Late") && !Catch::Contains("Unused"));
  CHECK(page.problems().empty());
}

TEST_CASE("a drawing is played, moved and asked, and its text stays text", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  Browser page(saved(folder, street()));
  CHECK(page.text("h1") == markup);
  CHECK(page.text(".warning") == markup);
  page.click("#plan");
  CHECK(page.text("#tip") == markup);
  CHECK_THAT(page.text("#legend"), Catch::Contains(markup));
  CHECK(page.evaluate("document.images.length") == 0);

  CHECK(page.text("#clock") == "10.00 s");
  page.press("ArrowRight");
  CHECK(page.text("#clock") == "10.10 s");
  page.click("#time");
  CHECK(std::stod(page.text("#clock")) == Approx(15).margin(0.1));
  page.choose("#speed", "64");
  page.click("#play");
  page.evaluate("new Promise((done) => setInterval(() => transport.playing || done(true), 20))");
  CHECK(page.text("#clock") == "20.00 s");
  CHECK(page.text("#play") == "Play");

  const double fitted = page.evaluate("painter.pixelsPerUnit");
  page.click("#zoom-in");
  CHECK(page.evaluate("painter.pixelsPerUnit").get<double>() > fitted);
  page.drag("#plan", 0.5, 0.5, 0.8, 0.5);
  CHECK(page.evaluate("painter.centre[0]").get<double>() < site.x - 5);
  page.click("#fit");
  CHECK(page.evaluate("painter.centre[0]") == site.x);
  CHECK(page.problems().empty());
}

TEST_CASE("a drawing of one point or none has no clock", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  Drawing drawing("Still", "");
  const bool with_point = GENERATE(false, true);
  if (with_point) drawing.add_point(drawing.add_layer({}), site, {.label = "alone"});
  Browser page(saved(folder, drawing));
  CHECK(page.evaluate("byId('transport').hidden") == true);
  CHECK((colour_at(page, 0, {}) == blue) == with_point);
  CHECK(page.problems().empty());
}

TEST_CASE("a drawing refuses what it cannot draw") {
  Drawing drawing("", "");
  const auto layer = drawing.add_layer({});
  CHECK_THROWS_AS(drawing.add_point(layer, {NAN, 0}, {}), std::invalid_argument);
  CHECK_THROWS_AS(drawing.add_disc(layer, 1, Path{}, {}), std::invalid_argument);
  CHECK_THROWS_AS(drawing.add_disc(layer, 1, Path{{2, {}}, {1, {}}}, {}), std::invalid_argument);
}
