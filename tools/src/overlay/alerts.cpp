#include "overlay/alerts.h"

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/core.h>

#include "kdt_support/address.h"

namespace kdt::cli {

void AlertOptions::declare(Options& options) {
  options.value("webhook", "URL", webhooks, "live: post each alert to this http(s):// address");
  options.value("mqtt", "URL", brokers,
                "live: publish each alert to mqtt(s)://[USER:PASSWORD@]HOST[:PORT][/TOPIC]");
  options
      .value("alert-ca-file", "FILE", ca_file,
             "the certificate of the alerts' receivers, or of its issuer, as PEM")
      .input();
}

AlertOutputs::AlertOutputs(const Context& context, const AlertOptions& options, const Scene& scene,
                           AlertSource source)
    : context_(context), has_zones_(!scene.zones.empty()) {
  source.name = shown_name(source.name);
  writer_ = make_alert_writer(scene, source);
  const auto open = [&](const std::vector<std::string>& addresses, const std::string& option,
                        const std::string& scheme) {
    for (const std::string& address : addresses) {
      if (!boost::istarts_with(address, scheme + "://") &&
          !boost::istarts_with(address, scheme + "s://"))
        throw UsageError(
            fmt::format("{0} needs an address that starts with {1}:// or {1}s://", option, scheme));
      senders_.emplace_back(address,
                            AlertSenderOptions{.ca_file = options.ca_file, .warn = Context::warn});
    }
  };
  open(options.webhooks, "--webhook", "http");
  open(options.brokers, "--mqtt", "mqtt");
  if (options.wanted() && senders_.empty())
    throw UsageError("--alert-ca-file needs --webhook or --mqtt");
}

void AlertOutputs::push(Alert alert) {
  for (AlertSender& sender : senders_) sender.push(alert);
  // Scripts for scenes without zones may take every line for another conflict.
  if (has_zones_ || alert.kind == AlertKind::conflict) context_.print(alert.json + '\n');
}

void AlertOutputs::flush() {
  for (AlertSender& sender : senders_) sender.flush();
}

}  // namespace kdt::cli
