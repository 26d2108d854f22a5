#pragma once

#include <list>

#include "cli/context.h"
#include "kdt/alerts.h"

namespace kdt::cli {

struct AlertOptions {
  /// Declares --webhook, --mqtt and --alert-ca-file.
  void declare(Options& options);
  bool wanted() const { return !webhooks.empty() || !brokers.empty() || !ca_file.empty(); }

  std::vector<std::string> webhooks;
  std::vector<std::string> brokers;
  std::string ca_file;
};

/// Prints a live analysis's alerts, and sends them on.
class AlertOutputs final : public Sink<Alert> {
 public:
  AlertOutputs(const Context& context, const AlertOptions& options, const Scene& scene,
               AlertSource source);

  void connect(Stream<TrafficFrame> items) { items.then(*writer_).into(*this); }
  void push(Alert alert) override;
  void flush() override;

 private:
  const Context& context_;
  bool has_zones_;
  std::unique_ptr<Stage<TrafficFrame, Alert>> writer_;
  std::list<AlertSender> senders_;
};

}  // namespace kdt::cli
