#include "engine/analysis/smoothing.hpp"

#include <functional>

namespace morph::analysis {
namespace {

// Slides a window along `count` items: `add(item, sign)` as one enters or leaves, then `put(item, 1 / items inside)`.
template <typename Add, typename Put>
void slide_window(std::size_t count, std::size_t radius, Add add, Put put) {
  std::size_t first = 0;
  std::size_t end = 0;
  for (std::size_t item = 0; item < count; ++item) {
    for (; end < std::min(item + radius + 1, count); ++end) add(end, 1.0);
    for (; first + radius < item; ++first) add(first, -1.0);
    put(item, 1 / static_cast<double>(end - first));
  }
}

Table column_means(const Table& table, std::size_t radius) {
  Table means(table.rows(), table.columns());
  std::vector<double> sums(table.columns());
  slide_window(
      table.rows(), radius,
      [&](std::size_t row, double sign) {
        for (std::size_t column = 0; column < sums.size(); ++column) sums[column] += sign * table[row][column];
      },
      [&](std::size_t row, double share) {
        std::ranges::transform(sums, means[row].begin(), [&](double sum) { return static_cast<float>(sum * share); });
      });
  return means;
}

}  // namespace

std::vector<float> running_mean(std::span<const float> values, double width) {
  std::vector<float> means(values.size());
  double sum = 0;
  slide_window(
      values.size(), static_cast<std::size_t>(width / 2), [&](std::size_t i, double sign) { sum += sign * values[i]; },
      [&](std::size_t i, double share) { means[i] = static_cast<float>(sum * share); });
  return means;
}

Table smoothed(const Table& table, std::size_t radius) { return column_means(column_means(table, radius), radius); }

Table ripple_of(const Table& table, std::size_t first, std::size_t end, std::size_t radius) {
  Table part(end - first, table.columns());
  for (std::size_t row = 0; row < part.rows(); ++row) std::ranges::copy(table[first + row], part[row].begin());
  const Table trend = smoothed(part, radius);
  for (std::size_t row = 0; row < part.rows(); ++row) {
    std::ranges::transform(part[row], trend[row], part[row].begin(), std::minus{});
  }
  return part;
}

}  // namespace morph::analysis
