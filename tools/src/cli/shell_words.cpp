#include "cli/shell_words.h"

#include <algorithm>

#include <boost/algorithm/string/replace.hpp>

namespace kdt::cli {

std::string shell_line(const std::vector<std::string>& words) {
  const auto is_plain = [](char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
           std::string_view("0123456789+,-./:_").find(letter) != std::string_view::npos;
  };
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    line += !word.empty() && std::ranges::all_of(word, is_plain)
                ? word
                : "'" + boost::replace_all_copy(word, "'", R"('\'')") + "'";
  }
  return line;
}

}  // namespace kdt::cli
