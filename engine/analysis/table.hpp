// Values over time: one row for each frame, one column for each partial, band or coefficient.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "engine/dsp/aligned.hpp"

namespace morph::analysis {

// A place between two rows.
struct Between {
  std::size_t row = 0;
  std::size_t next = 0;
  float fraction = 0;
};

// Rows are aligned and padded for vector code.
class Table {
 public:
  Table() = default;
  Table(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), stride_(dsp::padded(columns)), values_(rows * stride_) {}

  [[nodiscard]] std::size_t rows() const noexcept { return rows_; }
  [[nodiscard]] std::size_t columns() const noexcept { return columns_; }

  [[nodiscard]] std::span<float> operator[](std::size_t row) noexcept {
    return {values_.data() + row * stride_, columns_};
  }
  [[nodiscard]] std::span<const float> operator[](std::size_t row) const noexcept {
    return {values_.data() + row * stride_, columns_};
  }

  // `position` counts rows, and is held within the table.
  [[nodiscard]] Between locate(double position) const noexcept {
    const double inside = std::clamp(position, 0.0, static_cast<double>(rows_ - 1));
    const auto row = static_cast<std::size_t>(inside);
    return {row, std::min(row + 1, rows_ - 1), static_cast<float>(inside - static_cast<double>(row))};
  }

  [[nodiscard]] float at(Between place, std::size_t column) const noexcept {
    const float from = (*this)[place.row][column];
    return from + place.fraction * ((*this)[place.next][column] - from);
  }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::size_t stride_ = 0;
  dsp::AlignedFloats values_;
};

}  // namespace morph::analysis
