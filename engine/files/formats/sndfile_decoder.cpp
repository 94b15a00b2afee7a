#include <algorithm>
#include <cerrno>
#include <system_error>

#include "engine/base/error.hpp"
#include "engine/files/formats/part_decoder.hpp"
#include "engine/files/formats/sndfile_stream.hpp"

namespace morph::files {
namespace {

// Part of a file, which libsndfile takes for a whole one.
struct SndfileInput final : SndfileStream {
  SndfileInput(const InputFile& input, ByteRange part, HeaderPatch mend)
      : file(input), range(part), patch(std::move(mend)) {
    length = static_cast<sf_count_t>(range.size());
  }

  sf_count_t read(std::span<char> bytes) noexcept override {
    const std::uint64_t start = std::min(range.start + offset, range.end);
    const auto count = file.read_into(start, bytes.first(std::min<std::uint64_t>(bytes.size(), range.end - start)));
    if (count < 0) {
      disk_failure = errno;
      return 0;
    }
    const std::uint64_t end = std::min<std::uint64_t>(start + count, patch.offset + patch.bytes.size());
    for (auto at = std::max(start, patch.offset); at < end; ++at) bytes[at - start] = patch.bytes[at - patch.offset];
    return count;
  }

  void check_disk() const {
    if (disk_failure == 0) return;
    throw Error(ErrorCode::kBadFile, "{} cannot be read: {}", file.name(),
                std::generic_category().message(disk_failure));
  }

  const InputFile& file;
  ByteRange range;
  HeaderPatch patch;
  int disk_failure = 0;
};

class SndfileDecoder final : public PartDecoder {
 public:
  SndfileDecoder(const InputFile& file, ByteRange range, const HeaderPatch& patch) : input_(file, range, patch) {
    open();
  }

  [[nodiscard]] const SndfileHandle& handle() const noexcept { return handle_; }

  [[nodiscard]] PartFormat format() const noexcept override {
    return {info_.samplerate, static_cast<std::size_t>(info_.channels),
            info_.frames == SF_COUNT_MAX ? std::nullopt : std::optional<std::int64_t>(info_.frames)};
  }

  std::size_t read(std::span<float> interleaved) override {
    const auto wanted = static_cast<sf_count_t>(interleaved.size()) / info_.channels;
    for (;;) {
      const auto count = std::max<sf_count_t>(sf_readf_float(handle_.file.get(), interleaved.data(), wanted), 0);
      input_.check_disk();
      position_ += count;
      // An error at the very end comes from a tag or from padding.
      if (sf_error(handle_.file.get()) != SF_ERR_NO_ERROR && position_ != info_.frames) has_met_damage_ = true;
      if (count > 0 || !has_met_damage_ || !skip_damage()) return count;
    }
  }

  bool seek(std::int64_t frame) override {
    // Lossy decoders carry state from frame to frame, so only decoding from the top gives the same samples.
    if (is(SF_FORMAT_OGG) || position_ > 0 || info_.seekable == 0 || frame >= format().frames.value_or(0)) return false;
    if (jump_to(frame)) return true;
    reopen();
    return false;
  }

  [[nodiscard]] bool has_met_damage() const noexcept override { return has_met_damage_; }

 private:
  [[nodiscard]] bool is(int container) const noexcept { return (info_.format & SF_FORMAT_TYPEMASK) == container; }

  bool jump_to(std::int64_t frame) {
    if (sf_seek(handle_.file.get(), frame, SEEK_SET) != frame) return false;
    position_ = frame;
    return true;
  }

  // Looks ever further on for a place in a FLAC where sound goes on.
  bool skip_damage() {
    if (!is(SF_FORMAT_FLAC)) return false;
    for (std::int64_t step = 4096; step < format().frames.value_or(0) - position_ && skips_left_ > 0; step *= 2) {
      --skips_left_;
      reopen();
      if (jump_to(position_ + step)) return true;
    }
    return false;
  }

  // The FLAC decoder is of no more use once it has met damage or failed to seek.
  void reopen() {
    const int channels = info_.channels;
    open();
    if (handle_.file && info_.channels == channels) return;
    throw Error(ErrorCode::kBadFile, "{} changed while it was being read", input_.file.name());
  }

  void open() {
    handle_.file.reset();
    input_.offset = 0;
    info_ = {};
    handle_ = input_.open(SFM_READ, info_);
    input_.check_disk();
  }

  SndfileInput input_;
  SF_INFO info_{};
  SndfileHandle handle_;
  std::int64_t position_ = 0;
  bool has_met_damage_ = false;
  int skips_left_ = 200;
};

}  // namespace

OpenedPart open_with_sndfile(const InputFile& file, ByteRange range, const HeaderPatch& patch) {
  auto decoder = std::make_unique<SndfileDecoder>(file, range, patch);
  if (!decoder->handle().file) return {nullptr, decoder->handle().failure};
  return {std::move(decoder)};
}

}  // namespace morph::files
