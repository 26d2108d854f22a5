#pragma once

#include <istream>
#include <string>

#include <fmt/core.h>

#include "kdt/error.h"
#include "kdt_support/text_input.h"

namespace kdt {

/// Feeds a JSON parser, which would hold a string, a number or a record of any length in memory.
/// Throws Error if more than a megabyte is read between two calls of note_progress().
class JsonStream : private std::streambuf {
 public:
  explicit JsonStream(TextInput& input) : input_(input) { stream_.exceptions(std::ios::badbit); }

  std::istream& stream() { return stream_; }
  void note_progress() { pending_bytes_ = 0; }

 private:
  int_type underflow() override {
    if (pending_bytes_ > max_line_bytes)
      throw Error(fmt::format("{}: a record or string is longer than a megabyte", input_.name()));
    piece_ = input_.read();
    pending_bytes_ += piece_.size();
    setg(piece_.data(), piece_.data(), piece_.data() + piece_.size());
    return piece_.empty() ? traits_type::eof() : traits_type::to_int_type(piece_[0]);
  }

  TextInput& input_;
  std::string piece_;
  std::size_t pending_bytes_ = 0;
  std::istream stream_{this};
};

}  // namespace kdt
