#pragma once

#include <functional>

#include "kdt/alerts.h"

namespace kdt::alerts {

/// Why an attempt came to nothing.
struct Failure {
  std::string cause;
  /// The receiver has answered that it will never take this alert.
  bool is_final = false;
};

/// Asked several times a second. An attempt ends once it gives true.
using GiveUp = std::function<bool()>;

/// One way of delivering. Only one thread uses it at a time.
class Receiver {
 public:
  virtual ~Receiver() = default;

  /// Finds out what it can without sending anything, so that a mistake shows before the first
  /// alert.
  virtual std::optional<Failure> try_out(const GiveUp& /*give_up*/) { return std::nullopt; }
  /// Nothing, once the receiver has confirmed it.
  virtual std::optional<Failure> deliver(const std::string& json, const GiveUp& give_up) = 0;
  /// Nothing more waits just now.
  virtual void rest() {}
};

/// The addresses are as spelled_address() gives them.
std::unique_ptr<Receiver> make_webhook(const std::string& address, const std::string& ca_file);
std::unique_ptr<Receiver> make_broker(const std::string& address, const std::string& ca_file);

}  // namespace kdt::alerts
