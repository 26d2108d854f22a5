#include <numeric>

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/ground_input.h"
#include "drawings/plan_drawings.h"
#include "kdt_support/csv_writer.h"

namespace kdt::cli {
namespace {

void write_plan(std::ostream& stream, std::span<const SwarmDisc> discs, const SwarmPlan& plan) {
  CsvWriter csv(stream, {"time", "id", "x", "y", "vx", "vy"});
  for (const auto& [time_s, disc, position, velocity] : plan.steps) {
    csv.number(time_s).text(discs[disc].id).number(position.x).number(position.y);
    csv.number(velocity.x).number(velocity.y).end_row();
  }
}

class SwarmCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Finds changes of speed that keep moving discs apart. Each disc stays on its line, never "
        "reverses, and arrives where and when it would have. The table has the columns id, x, y, "
        "vx, vy and radius.");
    options.argument("DISCS", input_, "the discs at time 0, or - for standard input");
    options.value("until", "TIME", swarm_.until_s, "when they all arrive")
        .time()
        .range(1e-6, 1e15)
        .required();
    declare_table_or_page(options, output_, "the plan as CSV");
    options.value("gap", "LENGTH", swarm_.gap, "the least distance between rims").range(0, 1e15);
    options.value("faster", "FACTOR", swarm_.faster, "a disc's top speed, over its own")
        .range(1, 100);
    options.example("Plan the speeds:", "kdt swarm discs.csv --until 20 --gap 0.5 -o plan.csv");
    options.example("Watch the plan:", "kdt swarm discs.csv --until 20 --gap 0.5 -o plan.html");
  }

  void run(Context& context) override {
    const std::vector<SwarmDisc> discs = read_swarm(input_, Context::warn);
    OutputFile& output = context.output(output_);
    swarm_.should_stop = Context::interrupted;
    SwarmPlan plan;
    about_file(input_, [&] { plan = plan_swarm(discs, swarm_); });
    if (is_page(output_)) {
      drawings::swarm_drawing(title_of(input_), discs, swarm_, plan).write(output.stream());
    } else {
      write_plan(output.stream(), discs, plan);
    }
    context.commit();
    context.summarise(fmt::format(
        "discs: {}\ncollisions avoided: {}\nchanges of speed: {}\nstrayed in all: {:.2f}\n",
        discs.size(), plan.avoided.size(), plan.steps.size() - 2 * discs.size(),
        std::accumulate(plan.strayed.begin(), plan.strayed.end(), 0.0)));
  }

 private:
  std::string input_;
  std::string output_ = "-";
  SwarmOptions swarm_;
};

}  // namespace

std::unique_ptr<Command> make_swarm_command() { return std::make_unique<SwarmCommand>(); }

}  // namespace kdt::cli
