#pragma once

/// Bad input may throw kdt::Error and nothing else: any other exception, a crash, a leak, undefined
/// behaviour, a hang or a huge allocation is a finding.

#include <cstdint>
#include <span>
#include <string>

#include "kdt/error.h"

namespace kdt::fuzz {

using Bytes = std::span<const std::uint8_t>;

/// Each target defines this.
void test_one(Bytes input);

/// The name of a file in memory that holds the bytes, until the next call.
std::string file_with(Bytes bytes);

template <class Function>
void allowing_errors(Function function) {
  try {
    function();
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): refusing the input is a right answer.
  }
}

}  // namespace kdt::fuzz
