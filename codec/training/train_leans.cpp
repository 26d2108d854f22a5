// usage: train_leans FILE.kdt... > starting_leans.inc
//
// Fits the leans that a stream starts from to the decisions in the files, by logistic regression.

#include <cmath>
#include <random>

#include <fmt/core.h>

#include "format/packet_frame.h"
#include "hybrid/hybrid_decoder.h"
#include "media/container.h"

using namespace kdt;

namespace {

struct Decision {
  std::array<std::uint16_t, 8> places{};
  std::uint8_t count = 0;
  bool value = false;
  /// Makes the files count about alike, whatever their sizes.
  float weight = 1;
};

std::vector<Decision> decisions_in(const std::string& path) {
  std::vector<Decision> decisions;
  ContainerReader file(path);
  const StreamHeader header = read_stream_header(file.codec_header());
  HybridDecoder decoder(header, 1, [&](std::span<const int> places, bool value) {
    Decision& decision = decisions.emplace_back();
    std::ranges::copy(places, decision.places.begin());
    decision.count = static_cast<std::uint8_t>(places.size());
    decision.value = value;
  });
  std::map<std::string, double> bytes_by_part;
  LayerChain chain;
  for (std::uint32_t number = 0; const auto packet = file.next(); ++number) {
    auto opened = open_packet(packet->bytes, number);
    if (!opened) throw Error(path + ": it is damaged");
    if (opened->marks.key && header.features.shared_background) {
      const auto note = take_note(opened->coded);
      if (!note || !chain.follow(*note)) throw Error(path + ": its background is missing");
      decoder.share(chain);
    }
    RangeReader reader(opened->coded);
    BitLedger ledger(reader, bytes_by_part);
    decoder.decode(reader, opened->marks.key, ledger);
  }
  // The start matters most to small files, and those count for a little more.
  constexpr double typical_count = 3e5;
  const auto weight =
      static_cast<float>(std::pow(typical_count / static_cast<double>(decisions.size()), 0.75));
  for (Decision& decision : decisions) decision.weight = weight;
  return decisions;
}

/// By Adagrad. A lean that is seldom used stays near zero, and leaves the work to the others.
std::vector<float> fit(std::vector<Decision>& decisions) {
  constexpr std::array rates{0.5F, 0.15F, 0.05F};
  constexpr float first_inertia = 10;
  std::vector<float> leans(lean_count);
  std::vector<float> inertias(lean_count, first_inertia);
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the table is to be repeatable
  std::ranges::shuffle(decisions, random);
  for (const float rate : rates) {
    for (const Decision& decision : decisions) {
      const auto places = std::span(decision.places).first(decision.count);
      float sum = 0;
      for (const int place : places) sum += leans[place];
      const float pull =
          decision.weight * (static_cast<float>(decision.value) - 1 / (1 + std::exp(-sum)));
      for (const int place : places) {
        inertias[place] += pull * pull;
        leans[place] += rate * pull / std::sqrt(inertias[place]);
      }
    }
  }
  return leans;
}

}  // namespace

int main(int count, char** arguments) try {
  std::vector<Decision> decisions;
  for (const char* path : std::span(arguments, count).subspan(1)) {
    const std::vector<Decision> more = decisions_in(path);
    decisions.insert(decisions.end(), more.begin(), more.end());
  }
  constexpr int per_line = 32;
  int written = 0;
  for (const float lean : fit(decisions)) {
    const long value = std::clamp(std::lround(lean * (1 << starting_lean_bits)), -127L, 127L);
    ++written;
    fmt::print("{},{}", value, written % per_line == 0 || written == lean_count ? "\n" : "");
  }
  return 0;
} catch (const std::exception& error) {
  (void)std::fputs(error.what(), stderr);
  return 1;
}
