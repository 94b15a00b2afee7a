// Never on the audio thread.
#pragma once

#include <algorithm>
#include <ranges>
#include <span>
#include <vector>

namespace morph::analysis {

// The middle value, the higher of the two if their count is even, or 0 of none.
template <std::ranges::input_range Values>
[[nodiscard]] std::ranges::range_value_t<Values> median(const Values& values) {
  std::vector<std::ranges::range_value_t<Values>> sorted(std::ranges::begin(values), std::ranges::end(values));
  if (sorted.empty()) return 0;
  const auto middle = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, middle);
  return *middle;
}

// Each value's median with two neighbours on either side. It keeps steps, and drops slips of one or two values.
template <typename T>
[[nodiscard]] std::vector<T> median_of_five(const std::vector<T>& values) {
  std::vector<T> result = values;
  for (std::size_t i = 2; i + 2 < values.size(); ++i) result[i] = median(std::span(values).subspan(i - 2, 5));
  return result;
}

}  // namespace morph::analysis
