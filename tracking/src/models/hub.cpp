#include "models/hub.h"

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include <fmt/core.h>

#include "kdt_support/json.h"
#include "models/download.h"

namespace kdt::models {
namespace {

/// A repository's description lists all its files, and is seldom more than 100 kB.
constexpr std::size_t longest_description_bytes = 16 << 20;

std::string endpoint() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing here changes the environment.
  const char* given = std::getenv("HF_ENDPOINT");
  std::string address = given && *given ? given : "https://huggingface.co";
  while (address.ends_with('/')) address.pop_back();
  return address;
}

std::string escaped(std::string_view path) {
  std::string text;
  for (const unsigned char letter : path) {
    const bool plain = (letter < 0x80 && std::isalnum(letter)) ||
                       std::string_view("/-._~").find(letter) != std::string_view::npos;
    text += plain ? std::string(1, letter) : fmt::format("%{:02X}", letter);
  }
  return text;
}

std::string repository_of(const std::string& name) {
  return name.substr(0, name.find('/', name.find('/') + 1));
}

std::optional<std::string> licence_in(const Json& description) {
  constexpr std::string_view prefix = "license:";
  std::string all;
  // A licence that the hub does not list is tagged "other", and named in the model's card.
  const Json::json_pointer own_name("/cardData/license_name");
  if (description.contains(own_name) && description[own_name].is_string()) {
    all = description[own_name];
  } else if (description.contains("tags")) {
    for (const Json& tag : description["tags"]) {
      const std::string text = tag.is_string() ? tag.get<std::string>() : "";
      if (text.starts_with(prefix)) all += (all.empty() ? "" : ", ") + text.substr(prefix.size());
    }
  }
  // It will be shown in a terminal.
  std::erase_if(all, [](unsigned char letter) { return std::iscntrl(letter); });
  return all.empty() ? std::nullopt : std::optional(all);
}

}  // namespace

bool is_hub_name(const std::string& name) {
  // No part is hidden, empty or the folder above.
  const auto has_part_starting = [&](const char* start) {
    return ("/" + name).find(std::string("/") + start) != std::string::npos;
  };
  return name.ends_with(".onnx") && std::ranges::count(name, '/') >= 2 && !has_part_starting(".") &&
         !has_part_starting("/");
}

std::string hub_address(const std::string& name) {
  const std::string repository = repository_of(name);
  return fmt::format("{}/{}/resolve/main{}", endpoint(), escaped(repository),
                     escaped(name.substr(repository.size())));
}

std::optional<std::string> hub_licence(const std::string& name, const FetchOptions& options) {
  std::string text;
  const auto take = [&](std::string_view more) {
    if (text.append(more).size() > longest_description_bytes) throw Error("it is too long");
  };
  try {
    download(fmt::format("{}/api/models/{}", endpoint(), escaped(repository_of(name))), take,
             {.should_stop = options.should_stop});
  } catch (const Error&) {
    // Some mirrors have only the files.
    return std::nullopt;
  }
  return licence_in(Json::parse(text, nullptr, false));
}

}  // namespace kdt::models
