#include "protocol/pattern.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

namespace morph::protocol {
namespace {

template <typename Visitor>
void for_each_piece(std::string_view text, char separator, Visitor visit) {
  while (true) {
    const auto end = text.find(separator);
    visit(text.substr(0, end));
    if (end == std::string_view::npos) return;
    text.remove_prefix(end + 1);
  }
}

// `set` is what stands between [ and ]. A minus at either end of it is itself.
bool is_in_set(std::string_view set, unsigned char byte) {
  const bool negated = set.starts_with('!');
  for (std::size_t i = negated ? 1 : 0; i < set.size(); ++i) {
    const auto low = static_cast<unsigned char>(set[i]);
    if (i + 2 < set.size() && set[i + 1] == '-') i += 2;
    const auto high = static_cast<unsigned char>(set[i]);
    if (byte >= std::min(low, high) && byte <= std::max(low, high)) return !negated;
  }
  return negated;
}

// One character, or a pair of brackets with their content. Empty if the bracket is never closed.
std::string_view first_element(std::string_view pattern) {
  if (pattern[0] != '[' && pattern[0] != '{') return pattern.substr(0, 1);
  const auto close = pattern.find(pattern[0] == '[' ? ']' : '}');
  return pattern.substr(0, close == std::string_view::npos ? 0 : close + 1);
}

// Marks in `ends` each place in `name` that `element`, which is not *, can reach from `start`.
void mark_ends(std::string_view element, std::string_view name, std::size_t start, std::string& ends) {
  const auto inside = element.substr(1, element.size() - 2);
  if (element[0] == '{') {
    for_each_piece(inside, ',', [&](std::string_view choice) {
      if (name.substr(start).starts_with(choice)) ends[start + choice.size()] = 1;
    });
  } else if (start < name.size()) {
    const bool fits =
        element[0] == '[' ? is_in_set(inside, name[start]) : element[0] == '?' || element[0] == name[start];
    if (fits) ends[start + 1] = 1;
  }
}

}  // namespace

bool is_pattern(std::string_view text) noexcept {
  return text.find_first_of("?*[{") != std::string_view::npos || text.find("//") != std::string_view::npos;
}

bool matches(std::string_view pattern_part, std::string_view name) {
  // Follows every place in the name that the pattern so far can reach, all at once, so there is no backtracking.
  // The flags are strings because those need no allocation for a short name.
  std::string reached(name.size() + 1, 0);
  std::string next = reached;
  reached[0] = 1;
  while (!pattern_part.empty()) {
    const auto element = first_element(pattern_part);
    const auto earliest = reached.find(1);
    if (element.empty() || earliest == std::string::npos) return false;
    pattern_part.remove_prefix(element.size());

    std::ranges::fill(next, 0);
    for (std::size_t start = earliest; start <= name.size(); ++start) {
      if (element[0] == '*') {
        next[start] = 1;
      } else if (reached[start] != 0) {
        mark_ends(element, name, start, next);
      }
    }
    reached.swap(next);
  }
  return reached.back() != 0;
}

std::vector<std::string_view> split_address(std::string_view address) {
  if (address.starts_with('/')) address.remove_prefix(1);
  std::vector<std::string_view> parts;
  if (address.empty()) return parts;
  parts.reserve(std::ranges::count(address, '/') + 1);
  for_each_piece(address, '/', [&](std::string_view part) { parts.push_back(part); });
  return parts;
}

std::vector<std::vector<std::string_view>> spell_out(std::string_view pattern, std::size_t most_parts) {
  std::vector<std::string_view> parts = split_address(pattern);
  if (pattern.find("//") == std::string_view::npos || pattern.ends_with('/')) return {std::move(parts)};

  std::set<std::vector<std::string_view>> spellings{{}};
  for (const std::string_view part : parts) {
    for (std::vector<std::string_view> spelling : std::exchange(spellings, {})) {
      if (!part.empty()) spelling.push_back(part);
      for (; spelling.size() <= most_parts; spelling.emplace_back("*")) {
        spellings.insert(spelling);
        if (!part.empty()) break;
      }
    }
  }
  return {spellings.begin(), spellings.end()};
}

}  // namespace morph::protocol
