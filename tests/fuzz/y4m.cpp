#include "media/y4m.h"

#include "fuzz/fuzz.h"

void kdt::fuzz::test_one(Bytes input) {
  auto file = std::make_unique<InputFile>(file_with(input));
  if (!is_plain_y4m(*file)) return;
  const auto reader = read_y4m(std::move(file), {});
  reader->info();
  // Filling the largest pictures would take all of the fuzzer's time.
  if (reader->format().width * reader->format().height > 1 << 20) return;
  while (reader->next()) {
  }
}
