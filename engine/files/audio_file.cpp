#include "engine/files/audio_file.hpp"

#include <algorithm>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/audio_writer.hpp"

namespace morph::files {
namespace {

constexpr std::size_t kPieceFrames = 4096;
constexpr std::int64_t kEndless = std::int64_t{1} << 60;

struct FrameRange {
  std::int64_t first;
  std::int64_t last;  // One past; kEndless if nothing tells where the file ends.
};

// Reads sound that is in memory as a Decoder reads a file.
class MemoryDecoder {
 public:
  MemoryDecoder(const Audio& audio, std::string_view name) : audio_(audio), name_(in_quotes(name)) {}

  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  [[nodiscard]] std::size_t channels() const noexcept { return audio_.channels.size(); }
  [[nodiscard]] double sample_rate() const noexcept { return audio_.sample_rate; }
  [[nodiscard]] std::optional<std::int64_t> frames() const noexcept { return audio_.frames(); }
  [[nodiscard]] std::vector<std::string> warnings() const { return audio_.warnings; }
  void skip_to(std::int64_t frame) noexcept { next_ = std::min<std::size_t>(frame, audio_.frames()); }

  std::size_t read(std::span<float> interleaved) noexcept {
    const std::size_t count = std::min(interleaved.size() / channels(), audio_.frames() - next_);
    for (std::size_t i = 0; i < count * channels(); ++i) {
      interleaved[i] = audio_.channels[i % channels()][next_ + i / channels()];
    }
    next_ += count;
    return count;
  }

 private:
  const Audio& audio_;
  std::string name_;
  std::size_t next_ = 0;
};

FrameRange selected_frames(const auto& decoder, const Selection& selection) {
  const double start = selection.start_seconds.value_or(0);
  const double end = selection.end_seconds.value_or(std::numeric_limits<double>::infinity());
  if (!(start >= 0)) throw Error(ErrorCode::kBadArgument, "start ({} s) must not be negative", start);
  if (!(end > start)) throw Error(ErrorCode::kBadArgument, "end ({} s) must come after start ({} s)", end, start);

  const auto length = static_cast<double>(decoder.frames().value_or(kEndless));
  const auto frame_at = [&](double seconds) { return std::llround(std::min(seconds * decoder.sample_rate(), length)); };
  const FrameRange range{frame_at(start), frame_at(end)};
  if (range.first == range.last) {
    throw Error(ErrorCode::kBadArgument, "start ({} s) leaves nothing of {}, which is {:.3f} s long", start,
                decoder.name(), length / decoder.sample_rate());
  }
  return range;
}

void check_size(const auto& decoder, std::int64_t frames, std::size_t channels, const SizeLimit& limit) {
  const double seconds = static_cast<double>(frames) / decoder.sample_rate();
  if (seconds > limit.seconds) {
    throw Error(ErrorCode::kLimit, "{} is longer than the limit of {:g} minutes; choose a part with start and end",
                decoder.name(), limit.seconds / 60);
  }
  if (static_cast<std::uint64_t>(frames) > limit.decoded_bytes / (channels * sizeof(float))) {
    throw Error(ErrorCode::kLimit,
                "{} would decode to more than the limit of {:g} GiB; choose a part with start and end, or one channel",
                decoder.name(), static_cast<double>(limit.decoded_bytes) / (1 << 30));
  }
}

bool is_silent(std::span<const float> samples) {
  constexpr float kFloor = 1e-6F;
  if (samples.empty()) return true;
  // A lone sample is an impulse, not an offset.
  if (samples.size() == 1) return std::abs(samples[0]) < kFloor;
  const auto [low, high] = std::ranges::minmax(samples);
  return high - low < kFloor;
}

Error silence_error(const std::filesystem::path& path) {
  return {ErrorCode::kBadFile, "{} is silent; use a recording with sound in it, or check channel, start and end",
          in_quotes(path.string())};
}

Audio read_selection(auto& decoder, const Selection& selection) {
  const std::size_t stride = decoder.channels();
  const int channel = selection.channel.value_or(1);
  if (channel < 1 || static_cast<std::size_t>(channel) > stride) {
    throw Error(ErrorCode::kBadArgument, "{} has no channel {}; it has {}, counted from 1", decoder.name(), channel,
                stride);
  }
  Audio audio{.sample_rate = decoder.sample_rate()};
  audio.channels.resize(selection.channel ? 1 : std::min(stride, selection.max_channels));

  const auto [first, last] = selected_frames(decoder, selection);
  if (decoder.frames()) {
    check_size(decoder, last - first, audio.channels.size(), selection.limit);
    for (auto& samples : audio.channels) samples.reserve(last - first);
  }

  decoder.skip_to(first);
  std::vector<float> piece(kPieceFrames * stride);
  for (std::int64_t position = first; position < last;) {
    const auto wanted = std::min<std::size_t>(kPieceFrames, last - position);
    const std::size_t count = decoder.read(std::span(piece).first(wanted * stride));
    if (count == 0) break;
    position += static_cast<std::int64_t>(count);
    check_size(decoder, position - first, audio.channels.size(), selection.limit);
    std::size_t source = channel - 1;
    for (auto& samples : audio.channels) {
      for (std::size_t i = 0; i < count; ++i) samples.push_back(piece[i * stride + source]);
      ++source;
    }
  }
  audio.warnings = decoder.warnings();
  if (audio.frames() == 0) {
    if (!audio.warnings.empty()) throw Error(ErrorCode::kBadFile, "{}", audio.warnings.back());
    throw Error(ErrorCode::kBadFile, "{} has no audio frames from {} s on", decoder.name(),
                selection.start_seconds.value_or(0));
  }
  return audio;
}

}  // namespace

Audio read_audio(const std::filesystem::path& path, const Selection& selection) {
  Decoder decoder(path);
  return read_selection(decoder, selection);
}

Audio select_audio(const Audio& whole, std::string_view name, const Selection& selection) {
  MemoryDecoder decoder(whole, name);
  return read_selection(decoder, selection);
}

void write_wav(const std::filesystem::path& path, const Audio& audio) {
  AudioWriter writer(path, wav_format(), audio.channels.size(), audio.sample_rate);
  std::vector<float> piece;
  for (std::size_t first = 0; first < audio.frames(); first += kPieceFrames) {
    piece.clear();
    for (std::size_t i = first; i < std::min(first + kPieceFrames, audio.frames()); ++i) {
      for (const auto& samples : audio.channels) piece.push_back(samples[i]);
    }
    writer.write(piece);
  }
  writer.finish();
}

std::vector<float> mix_to_mono(const Audio& audio) {
  std::vector<float> mix(audio.frames());
  for (const auto& samples : audio.channels) {
    const float share = 1 / static_cast<float>(audio.channels.size());
    for (std::size_t i = 0; i < mix.size(); ++i) mix[i] += share * samples[i];
  }
  return mix;
}

void refuse_silence(std::span<const float> samples, const std::filesystem::path& path) {
  if (is_silent(samples)) throw silence_error(path);
}

void refuse_silence(const Audio& audio, const std::filesystem::path& path) {
  if (std::ranges::all_of(audio.channels, is_silent)) throw silence_error(path);
}

AudioReader::AudioReader(const std::filesystem::path& path, std::optional<double> sample_rate)
    : decoder_(path), sample_rate_(sample_rate.value_or(decoder_.sample_rate())) {
  if (sample_rate_ != decoder_.sample_rate()) resampler_.emplace(decoder_.sample_rate(), sample_rate_, channels());
}

std::optional<double> AudioReader::seconds() const noexcept {
  const auto frames = decoder_.frames();
  return frames ? std::optional(static_cast<double>(*frames) / decoder_.sample_rate()) : std::nullopt;
}

std::size_t AudioReader::read(std::span<float> interleaved) {
  const auto decode = [this](std::span<float> samples) { return decoder_.read(samples); };
  const std::size_t frames = resampler_ ? resampler_->read(interleaved, decode) : decode(interleaved);
  std::ranges::fill(interleaved.subspan(frames * channels()), 0.0F);
  return frames;
}

}  // namespace morph::files
