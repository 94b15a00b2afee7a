// OSC address patterns, matched one part of an address at a time, so that * never crosses a slash.
#pragma once

#include <string_view>
#include <vector>

namespace morph::protocol {

// Whether an address, or a part of one, has a wildcard or // in it.
[[nodiscard]] bool is_pattern(std::string_view text) noexcept;

// Knows ?, *, [abc], [a-z], [!abc] and {one,two}, byte by byte. A bracket that is never closed matches nothing. Time
// grows no faster than the product of the two lengths.
[[nodiscard]] bool matches(std::string_view pattern_part, std::string_view name);

// "/node/wood" gives "node" and "wood", and "/" nothing. Empty parts, as in "/a//b" or "/a/", are kept. The parts
// point into `address`.
[[nodiscard]] std::vector<std::string_view> split_address(std::string_view address);

// OSC 1.1's // stands for any number of parts. This gives each pattern of up to `most_parts` that has that many "*" in
// its place. A pattern with no // gives only itself.
[[nodiscard]] std::vector<std::vector<std::string_view>> spell_out(std::string_view pattern, std::size_t most_parts);

}  // namespace morph::protocol
