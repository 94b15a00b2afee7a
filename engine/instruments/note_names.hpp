// Keys and dynamics as people write them. Any thread but the audio thread.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace morph::instruments {

// The whole of `text`, as a decimal number.
[[nodiscard]] std::optional<int> whole_number(std::string_view text);

// The MIDI key that the whole of `text` names, with C4 as 60: C#4, Db4, Cs4, c-1, gsharp4.
[[nodiscard]] std::optional<int> key_of_name(std::string_view text);

// ASCII letters alone.
[[nodiscard]] std::string in_lower_case(std::string_view text);

// Whether a name or label calls its sound a release, a breath, a click or the like.
[[nodiscard]] bool names_a_noise(std::string_view name);

// What a file's name suggests. Any of it may be chance, such as the number of a take.
struct NameClues {
  std::optional<int> key;          // From a note's name, with C4 as 60.
  std::optional<int> number;       // The first that could be a key.
  std::optional<int> velocity;     // From a word such as pp or loud.
  std::optional<int> layer;        // From v3 or vel100: a rank or a velocity.
  std::optional<int> last_number;  // By itself, beside a key: a velocity, or the number of a take.
};

// `name` has no extension.
[[nodiscard]] NameClues clues_in(std::string_view name);

}  // namespace morph::instruments
