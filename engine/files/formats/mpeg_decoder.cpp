#include <mpg123.h>

#include <algorithm>

#include "engine/base/error.hpp"
#include "engine/files/formats/part_decoder.hpp"

namespace morph::files {
namespace {

// libmpg123 is fed nothing but frames of sound, so it has no tags to parse and no length to guess.
class MpegDecoder final : public PartDecoder {
 public:
  MpegDecoder(const InputFile& file, MpegStream stream) : file_(file), stream_(std::move(stream)) {
    mpg123_handle* handle = handle_.get();
    const bool is_open = handle != nullptr &&
                         mpg123_param(handle, MPG123_FLAGS, MPG123_FORCE_FLOAT | MPG123_QUIET | MPG123_IGNORE_INFOFRAME,
                                      0) == MPG123_OK &&
                         mpg123_format_none(handle) == MPG123_OK &&
                         mpg123_format(handle, stream_.sample_rate, stream_.channels == 1 ? MPG123_MONO : MPG123_STEREO,
                                       MPG123_ENC_FLOAT_32) == MPG123_OK &&
                         mpg123_open_feed(handle) == MPG123_OK;
    if (!is_open) throw failure();
  }

  [[nodiscard]] PartFormat format() const noexcept override {
    return {stream_.sample_rate, stream_.channels, stream_.frames};
  }

  std::size_t read(std::span<float> interleaved) override {
    while (decoded_ < stream_.delay) {
      if (decode_until(stream_.delay, interleaved) == 0) return 0;
    }
    return decode_until(stream_.delay + stream_.frames, interleaved);
  }

 private:
  [[nodiscard]] Error failure() const {
    return {ErrorCode::kBadFile, "{} cannot be decoded: {}", file_.name(), mpg123_strerror(handle_.get())};
  }

  std::size_t decode_until(std::int64_t end, std::span<float> interleaved) {
    const std::size_t frame_bytes = stream_.channels * sizeof(float);
    const auto wanted = std::min<std::size_t>(interleaved.size() / stream_.channels, end - decoded_);
    std::size_t bytes = 0;
    while (wanted > 0 && bytes == 0) {
      const int outcome = mpg123_read(handle_.get(), interleaved.data(), wanted * frame_bytes, &bytes);
      if (bytes == 0 && outcome != MPG123_NEW_FORMAT && (outcome != MPG123_NEED_MORE || !feed())) break;
    }
    decoded_ += static_cast<std::int64_t>(bytes / frame_bytes);
    return bytes / frame_bytes;
  }

  // Returns false if nothing is left.
  bool feed() {
    constexpr std::uint64_t kPieceBytes = 1 << 14;
    if (unfed_.size() == 0) {
      if (next_run_ == stream_.runs.size()) return false;
      unfed_ = stream_.runs[next_run_++];
    }
    const std::string piece = file_.read(unfed_.start, std::min(kPieceBytes, unfed_.size()));
    unfed_.start += piece.size();
    if (mpg123_feed(handle_.get(), reinterpret_cast<const unsigned char*>(piece.data()), piece.size()) != MPG123_OK) {
      throw failure();
    }
    return !piece.empty();
  }

  const InputFile& file_;
  MpegStream stream_;
  std::unique_ptr<mpg123_handle, void (*)(mpg123_handle*)> handle_{mpg123_new(nullptr, nullptr), mpg123_delete};
  std::size_t next_run_ = 0;
  ByteRange unfed_;
  std::int64_t decoded_ = 0;  // Sample frames, with the delay.
};

}  // namespace

std::unique_ptr<PartDecoder> open_with_mpg123(const InputFile& file, const MpegStream& stream) {
  return std::make_unique<MpegDecoder>(file, stream);
}

}  // namespace morph::files
