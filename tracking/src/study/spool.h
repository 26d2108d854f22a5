#pragma once

#include <memory>
#include <ranges>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "tracks/scratch_file.h"

namespace kdt::study {

/// Values that are put in for a long time and then taken out in the same order. All but the last
/// few wait in a temporary file, or in memory if there can be none.
class Spool {
 public:
  template <class Value>
    requires std::is_trivially_copyable_v<Value>
  void put(const Value& value) {
    put_bytes(std::as_bytes(std::span(&value, 1)));
  }
  /// A string, or a vector of plain values.
  template <std::ranges::contiguous_range List>
  void put(const List& list) {
    put(list.size());
    put_bytes(std::as_bytes(std::span(list)));
  }

  template <class Value>
    requires std::is_trivially_copyable_v<Value>
  void take(Value& value) {
    take_bytes(std::as_writable_bytes(std::span(&value, 1)));
  }
  template <std::ranges::contiguous_range List>
  void take(List& list) {
    std::size_t size = 0;
    take(size);
    list.resize(size);
    take_bytes(std::as_writable_bytes(std::span(list)));
  }

 private:
  void put_bytes(std::span<const std::byte> bytes);
  void take_bytes(std::span<std::byte> bytes);

  std::unique_ptr<ScratchFile> file_;
  bool file_failed_ = false;
  std::size_t filed_bytes_ = 0;
  /// What comes after those.
  std::vector<std::byte> held_;
  std::size_t taken_bytes_ = 0;
};

}  // namespace kdt::study
