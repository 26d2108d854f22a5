#include <fmt/core.h>

#include "cli/command.h"
#include "cli/ground_input.h"
#include "drawings/plan_drawings.h"
#include "kdt_support/csv_writer.h"

namespace kdt::cli {
namespace {

std::array<Point, 2> parse_box(const std::string& text) {
  const std::vector<std::string> parts = split_list(text);
  if (parts.size() != 4) throw UsageError("expected LEFT,BOTTOM,RIGHT,TOP");
  return {Point{parse_number(parts[0]), parse_number(parts[1])},
          Point{parse_number(parts[2]), parse_number(parts[3])}};
}

void write_regions(std::ostream& stream, std::span<const NamedPoint> points,
                   const EffectiveRegions& regions) {
  CsvWriter csv(stream, {"id", "x", "y"});
  for (auto point = points.begin(); const std::vector<Point>& corners : regions.regions()) {
    for (const Point corner : corners)
      csv.text(point->id).number(corner.x).number(corner.y).end_row();
    ++point;
  }
}

void write_best(std::ostream& stream, std::span<const NamedPoint> points, const BestSpot& best) {
  CsvWriter csv(stream, {"x", "y", "id"});
  for (const std::size_t point : best.neighbours)
    csv.number(best.place.x).number(best.place.y).text(points[point].id).end_row();
}

class RegionsCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Writes each point's effective region, in which a newcomer would be its neighbour in the "
        "Gabriel graph, and finds the spot that would have most neighbours. The table has the "
        "columns id, x, y, vx and vy.");
    options.argument("POINTS", input_, "the points at time 0, or - for standard input");
    declare_table_or_page(options, output_, "the regions' corners as CSV");
    options.value("at", "TIME", at_s_, "the time of the regions").time().range(0, 1e15);
    options.custom(
        "box", "L,B,R,T", [this](const std::string& text) { box_ = parse_box(text); },
        "left, bottom, right and top of what regions are clipped to (default: around the points)");
    options.value("best", "FILE", best_, "write the best spot, in a row for each neighbour")
        .table();
    options.example(
        "Find the spot for a sensor:",
        "kdt regions points.csv --at 2.5 --box 0,0,100,80 -o regions.csv --best best.csv");
    options.example("Watch the regions move:", "kdt regions points.csv --at 10 -o regions.html");
  }

  void run(Context& context) override {
    const std::vector<NamedPoint> points = read_moving_points(input_, Context::warn);
    std::ostream& stream = context.output(output_).stream();
    OutputFile* best_file = best_.empty() ? nullptr : &context.output(best_);
    std::string summary = fmt::format("points: {}\n", points.size());
    about_file(input_, [&] {
      const std::array<Point, 2> box = box_ ? *box_ : box_around(points, at_s_);
      EffectiveRegions regions(points, box[0], box[1]);
      if (is_page(output_)) {
        drawings::regions_drawing(title_of(input_), points, box, at_s_, regions).write(stream);
      } else {
        regions.advance(at_s_);
        write_regions(stream, points, regions);
      }
      if (!best_file) return;
      const BestSpot best = regions.best_spot();
      write_best(best_file->stream(), points, best);
      summary += fmt::format("best spot: {:.3f}, {:.3f}, with {} neighbours\n", best.place.x,
                             best.place.y, best.neighbours.size());
    });
    context.commit();
    context.summarise(summary);
  }

 private:
  std::string input_;
  std::string output_ = "-";
  std::string best_;
  double at_s_ = 0;
  std::optional<std::array<Point, 2>> box_;
};

}  // namespace

std::unique_ptr<Command> make_regions_command() { return std::make_unique<RegionsCommand>(); }

}  // namespace kdt::cli
