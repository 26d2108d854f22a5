#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace kdt {

/// A failure that the user can act on: bad input, a full disk. The message names the file, where
/// there is one, and the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option that is out of range or contradicts another.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// Receives one sentence for each thing that was missing, damaged or guessed. An empty handler
/// discards them.
using WarningHandler = std::function<void(const std::string& message)>;

}  // namespace kdt
