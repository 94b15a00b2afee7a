// For this folder's own use. Throws Error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "engine/files/formats/audio_header.hpp"
#include "engine/files/formats/mpeg_frames.hpp"

namespace morph::files {

struct PartFormat {
  int sample_rate = 0;
  std::size_t channels = 0;
  std::optional<std::int64_t> frames;
};

// Decodes one stream of a file. Most files hold just one; those that were joined hold several in a row.
class PartDecoder {
 public:
  virtual ~PartDecoder() = default;

  [[nodiscard]] virtual PartFormat format() const noexcept = 0;

  // Returns the frames read, which may be fewer than would fit. After 0, at the end, it is not called again.
  virtual std::size_t read(std::span<float> interleaved) = 0;

  // Jumps to `frame` if that gives the samples that reading up to it would. If it returns false, it has not moved.
  virtual bool seek(std::int64_t /*frame*/) { return false; }

  // Whether it has met bytes that it could not decode.
  [[nodiscard]] virtual bool has_met_damage() const noexcept { return false; }
};

struct OpenedPart {
  std::unique_ptr<PartDecoder> decoder;
  std::string failure;  // Why there is none.
};

// Neither decoder may outlive `file`.
[[nodiscard]] OpenedPart open_with_sndfile(const InputFile& file, ByteRange range, const HeaderPatch& patch);
[[nodiscard]] std::unique_ptr<PartDecoder> open_with_mpg123(const InputFile& file, const MpegStream& stream);

}  // namespace morph::files
