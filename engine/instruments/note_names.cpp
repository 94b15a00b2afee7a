#include "engine/instruments/note_names.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>
#include <vector>

namespace morph::instruments {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_letter(char c) { return is_upper(c) || is_lower(c); }

struct NamedValue {
  std::string_view name;
  int value;
};

constexpr auto kAccidentals = std::to_array<NamedValue>(
    {{"sharp", 1}, {"flat", -1}, {"#", 1}, {"s", 1}, {"b", -1}, {"\u266f", 1}, {"\u266d", -1}});

constexpr auto kDynamics = std::to_array<NamedValue>(
    {{"ppp", 16},        {"pp", 32},   {"p", 48},          {"mp", 64},          {"mf", 80},     {"f", 96},
     {"ff", 112},        {"fff", 127}, {"pianissimo", 32}, {"fortissimo", 112}, {"forte", 96},  {"mezzopiano", 64},
     {"mezzoforte", 80}, {"soft", 48}, {"quiet", 48},      {"med", 80},         {"medium", 80}, {"loud", 112},
     {"hard", 112},      {"vl", 48},   {"vm", 80},         {"vh", 112}});

// Takes a letter and any accidental off the front of `text`, and gives their semitones above C.
std::optional<int> take_pitch_class(std::string_view& text) {
  const std::string start = in_lower_case(text.substr(0, 6));
  const std::size_t step = start.empty() ? std::string::npos : std::string_view("c d ef g a b").find(start[0]);
  if (step == std::string::npos || start[0] == ' ') return {};
  text.remove_prefix(1);
  for (const auto& [name, semitones] : kAccidentals) {
    if (!std::string_view(start).substr(1).starts_with(name)) continue;
    text.remove_prefix(name.size());
    return static_cast<int>(step) + semitones;
  }
  return static_cast<int>(step);
}

// A word starts after anything but a letter, and at a capital that follows a small letter.
bool starts_word(std::string_view name, std::size_t at) {
  return at == 0 || !is_letter(name[at - 1]) || (is_upper(name[at]) && is_lower(name[at - 1]));
}

struct NoteInName {
  std::size_t at;
  std::size_t size;
  int key;
};

// In "sax_f1_C4" the first is a take of a forte, so a capital counts before a small letter.
std::optional<NoteInName> find_note_name(std::string_view name) {
  std::optional<NoteInName> found;
  for (std::size_t at = 0; at < name.size(); ++at) {
    std::string_view rest = name.substr(at);
    const auto pitch_class = starts_word(name, at) ? take_pitch_class(rest) : std::nullopt;
    if (!pitch_class) continue;
    if (rest.starts_with('-') && is_upper(name[at])) rest.remove_prefix(1);  // As trackers write it.
    if (rest.empty() || !is_digit(rest[0]) || (rest.size() > 1 && is_digit(rest[1]))) continue;
    const NoteInName note{at, name.size() - rest.size() + 1 - at, 12 * (rest[0] - '0' + 1) + *pitch_class};
    if (is_upper(name[at])) return note;
    if (!found) found = note;
  }
  return found;
}

struct Word {
  std::string letters;        // In lower case.
  std::optional<int> number;  // That follows them with nothing between.
};

std::vector<Word> words_in(std::string_view name) {
  std::vector<Word> words;
  for (std::size_t at = 0; at < name.size();) {
    std::size_t digits = at;
    // The capital in "vH" starts no word.
    while (digits < name.size() && is_letter(name[digits]) && (digits <= at + 1 || !starts_word(name, digits)))
      ++digits;
    std::size_t end = digits;
    while (end < name.size() && is_digit(name[end])) ++end;
    if (end > at) {
      words.push_back({in_lower_case(name.substr(at, digits - at)), whole_number(name.substr(digits, end - digits))});
    }
    at = std::max(end, at + 1);
  }
  return words;
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

}  // namespace

std::optional<int> whole_number(std::string_view text) {
  int value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::optional<int> key_of_name(std::string_view text) {
  const auto pitch_class = take_pitch_class(text);
  const auto octave = whole_number(text);
  if (!pitch_class || !octave || *octave < -1 || *octave > 9) return {};
  return 12 * (*octave + 1) + *pitch_class;
}

std::string in_lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

bool names_a_noise(std::string_view name) {
  return std::ranges::any_of(words_in(name), [](const Word& word) {
    return is_among(word.letters, {"noise", "noises", "release", "releases", "rel", "breath", "breaths", "click",
                                   "clicks", "keyoff"});
  });
}

NameClues clues_in(std::string_view name) {
  NameClues clues;
  std::string rest(name);
  if (const auto note = find_note_name(name)) {
    clues.key = note->key;
    rest.replace(note->at, note->size, " ");
  }
  bool says_piano = false;
  std::string before;
  for (const auto& [letters, number] : words_in(rest)) {
    const std::string term = std::exchange(before, letters) == "mezzo" ? "mezzo" + letters : letters;
    const auto* const dynamic = std::ranges::find(kDynamics, term, &NamedValue::name);
    if (number && is_among(letters, {"v", "vl", "vel", "velocity", "dyn", "layer"})) {
      if (*number <= 127) clues.layer = number;
      continue;
    }
    if (dynamic != kDynamics.end()) clues.velocity = dynamic->value;
    says_piano = says_piano || term == "piano";
    if (number && letters.empty() && *number <= 127 && (clues.key || clues.number)) clues.last_number = number;
    if (!clues.number && number >= 12 && number <= 127 && !is_among(letters, {"rr", "take"})) clues.number = number;
  }
  // More often it names the instrument, so it counts only where nothing else tells the dynamic.
  if (says_piano && !clues.velocity && !clues.layer)
    clues.velocity = std::ranges::find(kDynamics, "p", &NamedValue::name)->value;
  return clues;
}

}  // namespace morph::instruments
