#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "kdt_support/text_input.h"

namespace kdt {

/// A start tag. It is valid only while it is being handled.
struct XmlElement {
  std::optional<std::string_view> text(std::string_view attribute) const;
  /// Throws unless it is absent or a finite number.
  std::optional<double> optional_number(std::string_view attribute) const;
  double number(std::string_view attribute) const;
  /// Throws Error with the file's name and the line in front of the cause.
  [[noreturn]] void fail(std::string_view cause) const;

  std::string_view file;
  std::int64_t line;
  std::string_view name;
  const char** attributes;
};

/// Streams XML in bounded memory.
void read_xml(TextInput& input, const std::function<void(const XmlElement&)>& on_element);

}  // namespace kdt
