#pragma once

/// Live alerts as JSON, and their way to a webhook or an MQTT broker. See docs/alerts.md.
///
///     kdt::AlertSender sender("mqtt://broker/traffic/north");
///     items.then(*kdt::make_alert_writer(scene)).into(sender);

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "kdt/traffic.h"

namespace kdt {

enum class AlertKind : std::uint8_t { conflict, impact, incident };

struct Alert {
  AlertKind kind = AlertKind::conflict;
  /// One object on one line, without the line's end.
  std::string json;
};

/// What each alert says of where it comes from.
struct AlertSource {
  std::string name;
  /// The site's clock at time 0.
  std::optional<ClockTime> start;
};

/// Announces each conflict as make_alerter() does, each impact once it is certain, and each
/// incident.
std::unique_ptr<Stage<TrafficFrame, Alert>> make_alert_writer(const Scene& scene,
                                                              const AlertSource& source = {});

struct AlertSenderOptions {
  /// When more than this wait, the oldest are lost.
  std::size_t most_waiting = 1000;
  /// A receiver that does not confirm an alert within this time has failed, and is tried again.
  double timeout_s = 10;
  /// How long flush() goes on trying.
  double closing_s = 5;
  /// A PEM file with the receiver's certificate or its issuer's, in place of the system's.
  std::string ca_file;
  /// Is told of outages and losses, from any thread. It names only the receiver's host and port.
  WarningHandler warn;
};

/// Delivers alerts in order on a thread of its own, so that push() never waits. One whose
/// confirmation is lost may arrive twice.
class AlertSender final : public Sink<Alert> {
 public:
  /// An http:// or https:// address is posted to. An mqtt:// or mqtts:// one names a broker, and
  /// with its path the topic. Either may hold a user and a password. Throws UsageError for any
  /// other address, and Error if libcurl or libmosquitto cannot be loaded.
  explicit AlertSender(const std::string& address, const AlertSenderOptions& options = {});
  ~AlertSender() override;

  void push(Alert alert) override;
  /// Ends the sending. Whatever is not delivered by then is lost, with a warning.
  void flush() override;

  std::int64_t delivered() const;
  std::int64_t lost() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
