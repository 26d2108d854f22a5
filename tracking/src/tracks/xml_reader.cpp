#include "tracks/xml_reader.h"

#include <charconv>
#include <cmath>
#include <exception>
#include <memory>
#include <utility>

#include <expat.h>
#include <fmt/format.h>

#include "kdt/error.h"

namespace kdt {
namespace {

using ElementHandler = std::function<void(const XmlElement&)>;

/// Expat holds every open element, and the whole of the tag that it is reading, in memory.
constexpr int deepest_nesting = 32;
constexpr std::size_t longest_tag_bytes = std::size_t{1} << 20;

}  // namespace

std::optional<std::string_view> XmlElement::text(std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2)
    if (attribute == pair[0]) return pair[1];
  return std::nullopt;
}

std::optional<double> XmlElement::optional_number(std::string_view attribute) const {
  const auto found = text(attribute);
  if (!found) return std::nullopt;
  double value = 0;
  const char* start = std::to_address(found->begin());
  const auto [end, error] = std::from_chars(start, start + found->size(), value);
  if (error != std::errc() || end != start + found->size() || !std::isfinite(value))
    fail(fmt::format("{}=\"{:.40}\" is not a number", attribute, *found));
  return value;
}

double XmlElement::number(std::string_view attribute) const {
  if (const auto value = optional_number(attribute)) return *value;
  fail(fmt::format("<{}> has no {}", name, attribute));
}

void XmlElement::fail(std::string_view cause) const {
  throw Error(fmt::format("{}: line {}: {}", file, line, cause));
}

void read_xml(TextInput& input, const ElementHandler& on_element) {
  // TextInput has made it UTF-8, whatever its declaration says.
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate("UTF-8"), XML_ParserFree);
  struct Session {
    XML_Parser parser;
    const std::string& file;
    const ElementHandler& on_element;
    /// An exception must not pass through Expat.
    std::exception_ptr failure;
    int depth = 0;
    bool met_a_tag = false;
  } session{parser.get(), input.name(), on_element, nullptr};
  XML_SetUserData(parser.get(), &session);
  XML_SetStartElementHandler(parser.get(), [](void* data, const char* name, const char** pairs) {
    Session& self = *static_cast<Session*>(data);
    try {
      const auto line = static_cast<std::int64_t>(XML_GetCurrentLineNumber(self.parser));
      const XmlElement element{self.file, line, name, pairs};
      self.met_a_tag = true;
      if (++self.depth > deepest_nesting) element.fail("the XML is nested too deeply");
      self.on_element(element);
    } catch (...) {
      self.failure = std::current_exception();
      XML_StopParser(self.parser, XML_FALSE);
    }
  });
  XML_SetEndElementHandler(
      parser.get(), [](void* data, const char* /*name*/) { --static_cast<Session*>(data)->depth; });
  std::size_t bytes_without_tag = 0;
  for (bool ended = false; !ended;) {
    if (std::exchange(session.met_a_tag, false)) bytes_without_tag = 0;
    if (bytes_without_tag > longest_tag_bytes) {
      throw Error(fmt::format("{}: line {}: a tag or text is longer than a megabyte", input.name(),
                              XML_GetCurrentLineNumber(parser.get())));
    }
    const std::string_view piece = input.read();
    ended = piece.empty();
    bytes_without_tag += piece.size();
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), ended) ==
        XML_STATUS_OK)
      continue;
    if (session.failure) std::rethrow_exception(session.failure);
    throw Error(fmt::format(
        "{}: line {}: {}", input.name(), XML_GetCurrentLineNumber(parser.get()),
        ended ? "the XML is cut short" : XML_ErrorString(XML_GetErrorCode(parser.get()))));
  }
}

}  // namespace kdt
