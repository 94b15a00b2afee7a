#include "engine/files/decoder.hpp"

#include <algorithm>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/files/formats/audio_parts.hpp"
#include "engine/files/resampler.hpp"

namespace morph::files {
namespace {

// Plays one part at the rate, and with the channels, of the whole file.
class PartReader {
 public:
  PartReader(const AudioPart& part, const PartFormat& whole)
      : decoder_(part.open()), own_(part.format), channels_(whole.channels) {
    if (own_.sample_rate != whole.sample_rate) resampler_.emplace(own_.sample_rate, whole.sample_rate, own_.channels);
  }

  [[nodiscard]] bool has_met_damage() const noexcept { return decoder_->has_met_damage(); }
  [[nodiscard]] bool is_short() const noexcept { return position_ < own_.frames.value_or(0); }

  bool seek(std::int64_t frame) {
    if (resampler_ || !decoder_->seek(frame)) return false;
    position_ = frame;
    return true;
  }

  // Returns the frames read; 0 at the end.
  std::size_t read(std::span<float> interleaved) {
    if (own_.channels == channels_) return read_at_rate(interleaved);
    narrow_.resize(interleaved.size() / channels_ * own_.channels);
    const std::size_t count = read_at_rate(narrow_);
    // Mono sounds in every channel. Otherwise the channels that this part lacks are silent.
    for (std::size_t i = 0; i < count; ++i) {
      const auto frame = interleaved.subspan(i * channels_, channels_);
      std::ranges::fill(frame, own_.channels == 1 ? narrow_[i] : 0.0F);
      std::copy_n(&narrow_[i * own_.channels], own_.channels, frame.begin());
    }
    return count;
  }

 private:
  std::size_t read_at_rate(std::span<float> interleaved) {
    const auto decode = [this](std::span<float> samples) {
      const std::size_t count = has_ended_ ? 0 : decoder_->read(samples);
      has_ended_ = count == 0;
      position_ += static_cast<std::int64_t>(count);
      return count;
    };
    return resampler_ ? resampler_->read(interleaved, decode) : decode(interleaved);
  }

  std::unique_ptr<PartDecoder> decoder_;
  PartFormat own_;
  std::size_t channels_;
  std::optional<PullResampler> resampler_;
  std::vector<float> narrow_;
  std::int64_t position_ = 0;  // At the part's own rate.
  bool has_ended_ = false;
};

}  // namespace

struct Decoder::State {
  explicit State(const std::filesystem::path& path) : file(path), parts(find_audio_parts(file)) {}

  [[nodiscard]] double seconds(std::int64_t frames) const noexcept {
    return static_cast<double>(frames) / format.sample_rate;
  }

  // Null at the end of the file.
  PartReader* current_part() {
    if (!reader && next_part < parts.all.size()) reader.emplace(parts.all[next_part++], format);
    return reader ? &*reader : nullptr;
  }

  void end_part() {
    is_short = is_short || reader->is_short();
    parts.is_damaged = parts.is_damaged || reader->has_met_damage();
    reader.reset();
  }

  InputFile file;
  AudioParts parts;
  PartFormat format;  // Of the whole.
  std::size_t next_part = 0;
  std::optional<PartReader> reader;
  std::int64_t position = 0;
  bool is_short = false;  // A part ended before its stated length.
};

Decoder::Decoder(const std::filesystem::path& path) : state_(std::make_unique<State>(path)) {
  PartFormat& whole = state_->format;
  for (const AudioPart& part : state_->parts.all) {
    if (part.format.sample_rate < kMinSampleRate || part.format.sample_rate > kMaxSampleRate) {
      throw Error(ErrorCode::kBadFile, "{} states a sample rate of {} Hz; audio must be at {} to {} Hz", name(),
                  part.format.sample_rate, kMinSampleRate, kMaxSampleRate);
    }
    whole.sample_rate = std::max(whole.sample_rate, part.format.sample_rate);
    whole.channels = std::max(whole.channels, part.format.channels);
  }
  constexpr double kMostFrames = 0x1p60;  // Whatever the headers claim, their sum must not overflow.
  double frames = 0;
  for (const AudioPart& part : state_->parts.all) {
    if (!part.format.frames) return;
    frames += std::round(static_cast<double>(*part.format.frames) * (sample_rate() / part.format.sample_rate));
  }
  whole.frames = static_cast<std::int64_t>(std::min(frames, kMostFrames));
}

Decoder::~Decoder() = default;

const std::string& Decoder::name() const noexcept { return state_->file.name(); }
std::size_t Decoder::channels() const noexcept { return state_->format.channels; }
double Decoder::sample_rate() const noexcept { return state_->format.sample_rate; }
std::optional<std::int64_t> Decoder::frames() const noexcept { return state_->format.frames; }

void Decoder::skip_to(std::int64_t frame) {
  State& s = *state_;
  if (frame <= s.position) return;
  PartReader* part = s.parts.all.size() == 1 ? s.current_part() : nullptr;
  if (part != nullptr && part->seek(frame)) s.position = frame;
  constexpr std::int64_t kPiece = 1024;
  std::vector<float> unused(kPiece * channels());
  while (s.position < frame) {
    if (read(std::span(unused).first(std::min(kPiece, frame - s.position) * channels())) == 0) break;
  }
}

std::size_t Decoder::read(std::span<float> interleaved) {
  State& s = *state_;
  const std::size_t wanted = interleaved.size() / channels();
  std::size_t count = 0;
  while (count < wanted) {
    PartReader* part = s.current_part();
    if (part == nullptr) break;
    const std::size_t more = part->read(interleaved.subspan(count * channels(), (wanted - count) * channels()));
    if (more == 0) s.end_part();
    count += more;
  }

  const auto samples = interleaved.first(count * channels());
  const auto bad = std::ranges::find_if(samples, [](float sample) { return !std::isfinite(sample); });
  if (bad != samples.end()) {
    throw Error(ErrorCode::kBadFile,
                "{} has a sample that is not finite (NaN or infinity) at {:.3f} s; export it again", name(),
                s.seconds(s.position + (bad - samples.begin()) / static_cast<std::int64_t>(channels())));
  }
  s.position += static_cast<std::int64_t>(count);
  return count;
}

std::vector<std::string> Decoder::warnings() const {
  const State& s = *state_;
  std::vector<std::string> all;
  const auto warn = [&](std::string_view fault) {
    all.push_back(fmt::format("{} {}; for the whole sound, copy or export it again", name(), fault));
  };
  if (s.parts.lacks_start) warn("begins in the middle of an MPEG frame, and is read from the next one");
  const bool has_ended = !s.reader && s.next_part == s.parts.all.size();
  if (s.is_short && has_ended) {
    warn(fmt::format("is cut off or damaged: only {:.3f} s of it can be read", s.seconds(s.position)));
    return all;
  }
  if (s.parts.is_cut_off) {
    warn(frames() ? fmt::format("is cut off: only {:.3f} s of it are there", s.seconds(*frames())) : "is cut off");
  }
  if (s.is_short || s.parts.is_damaged || (s.reader && s.reader->has_met_damage())) {
    warn("is damaged, and what cannot be decoded is left out");
  }
  return all;
}

}  // namespace morph::files
