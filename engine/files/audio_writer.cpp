#include "engine/files/audio_writer.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/atomic_write.hpp"
#include "engine/files/formats/sndfile_stream.hpp"

namespace morph::files {

struct AudioWriter::State final : SndfileStream {
  explicit State(const std::filesystem::path& path) : name(in_quotes(path.string())), file(path) {}

  // An exception cannot pass through libsndfile, so it waits here.
  sf_count_t write(std::string_view bytes) noexcept override {
    try {
      if (!failure) file.write(offset, bytes);
    } catch (...) {
      failure = std::current_exception();
    }
    return failure ? 0 : static_cast<sf_count_t>(bytes.size());
  }

  void check(bool succeeded, std::string_view cause) const {
    if (failure) std::rethrow_exception(failure);
    if (!succeeded) throw Error(ErrorCode::kBadFile, "{} cannot be written: {}", name, cause);
  }

  std::string name;
  AtomicFile file;
  std::exception_ptr failure;
  SndfileHandle handle;
  std::size_t channels = 0;
  bool is_float = true;
  bool has_clipped = false;
  std::vector<float> piece;
};

AudioWriter::AudioWriter(const std::filesystem::path& path, const OutputFormat& format, std::size_t channels,
                         double sample_rate)
    : state_(std::make_unique<State>(path)) {
  SF_INFO info{.samplerate = static_cast<int>(std::lround(sample_rate)),
               .channels = static_cast<int>(channels),
               .format = format.sndfile_code};
  state_->check(info.samplerate > 0 && sf_format_check(&info) != 0,
                fmt::format("{} has no such sample rate or channel count", format.name));
  state_->channels = channels;
  state_->is_float = format.is_float;
  state_->handle = state_->open(SFM_WRITE, info);
  SNDFILE* file = state_->handle.file.get();
  state_->check(file != nullptr, state_->handle.failure);
  const int container = format.sndfile_code & SF_FORMAT_TYPEMASK;
  if (container == SF_FORMAT_RF64) {
    sf_command(file, SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  } else if (container == SF_FORMAT_AIFF) {
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);  // It would hold the time of day.
  } else if (container == SF_FORMAT_FLAC) {
    sf_command(file, SFC_UPDATE_HEADER_NOW, nullptr, 0);  // Or a FLAC with no frames would have no header.
  }
}

AudioWriter::~AudioWriter() = default;

void AudioWriter::write(std::span<const float> interleaved) {
  constexpr std::size_t kMostFrames = 4096;  // The Vorbis encoder keeps what it is given on the stack.
  State& s = *state_;
  SNDFILE* file = s.handle.file.get();
  s.check(file != nullptr, "it is already finished");
  while (!interleaved.empty()) {
    const auto part = interleaved.first(std::min(interleaved.size(), kMostFrames * s.channels));
    interleaved = interleaved.subspan(part.size());
    s.piece.assign(part.begin(), part.end());
    if (!s.is_float) {
      for (float& sample : s.piece) sample = std::clamp(sample, -1.0F, 1.0F);
      s.has_clipped = s.has_clipped || !std::ranges::equal(part, s.piece);
    }
    const bool complete = sf_write_float(file, s.piece.data(), std::ssize(part)) == std::ssize(part);
    s.check(complete, sf_strerror(file));
  }
}

bool AudioWriter::has_clipped() const noexcept { return state_->has_clipped; }

void AudioWriter::finish() {
  state_->check(state_->handle.file != nullptr, "it is already finished");
  const int outcome = sf_close(state_->handle.file.release());
  state_->check(outcome == SF_ERR_NO_ERROR, sf_error_number(outcome));
  state_->file.commit();
}

}  // namespace morph::files
