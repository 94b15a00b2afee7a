#include "engine/files/resampler.hpp"

#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "engine/base/error.hpp"

namespace morph::files {
namespace {

soxr_t make_converter(double from_rate, double to_rate, std::size_t channels) {
  constexpr double kMaxRatio = 4096;
  const double ratio = to_rate / from_rate;
  const bool is_usable = from_rate > 0 && ratio >= 1 / kMaxRatio && ratio <= kMaxRatio;
  if (!is_usable) {
    throw Error(ErrorCode::kBadArgument, "cannot convert a sample rate of {} Hz to {} Hz", from_rate, to_rate);
  }
  // soxr fills tables that all converters share while it makes one.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  soxr_error_t failure = nullptr;
  const auto quality = soxr_quality_spec(SOXR_HQ, 0);
  soxr_t state = soxr_create(from_rate, to_rate, static_cast<unsigned>(channels), &failure, nullptr, &quality, nullptr);
  if (state == nullptr) throw Error(ErrorCode::kBadArgument, "cannot convert the sample rate: {}", failure);
  return state;
}

}  // namespace

Resampler::Resampler(double from_rate, double to_rate, std::size_t channels)
    : channels_(channels), state_(make_converter(from_rate, to_rate, channels), soxr_delete) {}

Resampler::Progress Resampler::process(std::span<const float> input, std::span<float> output) {
  Progress progress;
  const soxr_error_t failure =
      soxr_process(state_.get(), input.empty() ? nullptr : input.data(), input.size() / channels_,
                   &progress.frames_taken, output.data(), output.size() / channels_, &progress.frames_made);
  if (failure != nullptr) throw Error(ErrorCode::kBadFile, "cannot convert the sample rate: {}", failure);
  return progress;
}

PullResampler::PullResampler(double from_rate, double to_rate, std::size_t channels)
    : resampler_(from_rate, to_rate, channels), channels_(channels), fetched_(4096 * channels) {}

std::size_t PullResampler::read(std::span<float> output, const Source& source) {
  std::size_t frames = 0;
  while (frames < output.size() / channels_) {
    if (waiting_.empty()) waiting_ = std::span(fetched_).first(source(fetched_) * channels_);
    const auto progress = resampler_.process(waiting_, output.subspan(frames * channels_));
    if (waiting_.empty() && progress.frames_made == 0) break;
    waiting_ = waiting_.subspan(progress.frames_taken * channels_);
    frames += progress.frames_made;
  }
  return frames;
}

std::vector<float> resample(std::span<const float> samples, double from_rate, double to_rate) {
  if (from_rate == to_rate || samples.empty()) return {samples.begin(), samples.end()};
  Resampler resampler(from_rate, to_rate, 1);
  std::vector<float> result(std::max(1LL, std::llround(static_cast<double>(samples.size()) * to_rate / from_rate)));
  constexpr std::size_t kPiece = 16384;
  for (std::span<float> rest = result; !rest.empty();) {
    const auto progress = resampler.process(samples.first(std::min(samples.size(), kPiece)), rest);
    if (samples.empty() && progress.frames_made == 0) break;
    samples = samples.subspan(progress.frames_taken);
    rest = rest.subspan(progress.frames_made);
  }
  return result;
}

}  // namespace morph::files
