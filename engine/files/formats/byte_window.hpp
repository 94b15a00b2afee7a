// For this folder's own use: the means to walk through a file's bytes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "engine/files/input_file.hpp"

namespace morph::files {

// A search for the next frame or page gives up after this many bytes, so that a huge file of something else is cheap.
inline constexpr std::uint64_t kLongestSearch = std::uint64_t{1} << 24;

struct ByteRange {
  std::uint64_t start = 0;
  std::uint64_t end = 0;  // One past.

  [[nodiscard]] std::uint64_t size() const noexcept { return end - start; }
};

[[nodiscard]] inline std::uint64_t unsigned_from(std::string_view bytes, bool big_endian) noexcept {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return value;
}

// Serves many small reads that lie close together from one large one. Throws Error.
class ByteWindow {
 public:
  ByteWindow(const InputFile& file, std::uint64_t end) : file_(file), end_(end) {}

  [[nodiscard]] std::uint64_t end() const noexcept { return end_; }

  // Fewer than `count` bytes only at the end. The view lasts until the next call.
  [[nodiscard]] std::string_view at(std::uint64_t offset, std::uint64_t count) {
    constexpr std::uint64_t kWindowBytes = 1 << 16;
    if (offset >= end_) return {};
    count = std::min(count, end_ - offset);
    if (offset < start_ || offset + count > start_ + bytes_.size()) {
      bytes_ = file_.read(offset, std::max(count, kWindowBytes));
      start_ = offset;
    }
    return std::string_view(bytes_).substr(offset - start_, count);
  }

 private:
  const InputFile& file_;
  std::uint64_t end_;
  std::uint64_t start_ = 0;
  std::string bytes_;
};

}  // namespace morph::files
