// What the fuzzers and the ordinary tests both run: one target for each parser of our own.
#pragma once

#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace morph::fuzz {

struct Target {
  // Returns whether the parser took the input. Any exception is a finding, as is anything that a sanitizer sees.
  bool (*run)(std::string_view input);

  // Inputs that the parser takes.
  std::vector<std::string> (*seeds)();
};

[[nodiscard]] Target packet_target();
[[nodiscard]] Target stream_target();
[[nodiscard]] Target pattern_target();
[[nodiscard]] Target score_target();
[[nodiscard]] Target audio_target();
[[nodiscard]] Target sdif_target();
[[nodiscard]] Target sfz_target();
[[nodiscard]] Target archive_target();
[[nodiscard]] Target model_target();

inline void expect(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(std::string("it is not true that ") + claim);
}

// A refusal goes into a log line, which the input must not be able to break or forge.
inline bool refused(const std::exception& refusal) {
  const std::string_view text = refusal.what();
  expect(!text.empty(), "a refusal gives a cause");
  for (const unsigned char c : text) expect(c >= ' ' && c != 0x7f, "a refusal has no control characters");
  return false;
}

inline std::string as_text(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace morph::fuzz
