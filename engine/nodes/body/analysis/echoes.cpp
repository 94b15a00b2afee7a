#include "engine/nodes/body/analysis/echoes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "engine/analysis/median.hpp"
#include "engine/analysis/onsets.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/dsp/peak.hpp"

namespace morph::body {
namespace {

constexpr double kEarliestEchoSeconds = 0.005;  // Sooner than this, a comb cannot be told from the body's resonances.
constexpr double kLongestStrikeSeconds = 0.03;  // Within this time, the tap itself hides the onset of a bounce.
constexpr double kLatestEchoSeconds = 0.2;
constexpr double kEchoReachSeconds = 0.001;
constexpr double kEchoBandHz = 4000;
constexpr double kFaintestEcho = 0.15;
constexpr double kFaintestLaterEcho = 0.02;
constexpr double kStrongEcho = 0.1;
constexpr double kRingingEcho = 0.7;
constexpr double kMostGrowth = 30;         // In power. Echoes whose subtraction runs away are not the true ones.
constexpr double kStrongestEcho = 0.95;    // Subtracting a copy as strong as the tap would ring for ever.
constexpr double kLeastEchoClarity = 9;    // Over the median of the lags around it: six standard deviations.
constexpr double kLeastBounceClarity = 8;  // A warning may be less sure than a subtraction.
constexpr double kLeastEchoLikeness = 0.7;

// The cepstrum of one band, scaled so that a copy shows as its gain at its lag.
std::vector<double> echo_gains(std::span<const double> power, double rate, double low_hz, double high_hz) {
  dsp::RealFft<double> fft(2 * (power.size() - 1));
  const double bin_hz = rate / static_cast<double>(fft.size());
  std::vector<std::complex<double>> weighted(power.size());
  double total = 0;
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    const double place = (static_cast<double>(bin) * bin_hz - low_hz) / (high_hz - low_hz);
    if (place <= 0 || place >= 1) continue;
    const double weight = dsp::hann(place);
    weighted[bin] = weight * std::log(power[bin] + 1e-30);
    total += weight;
  }
  const auto cepstrum = fft.inverse(weighted).first(power.size());
  std::vector<double> gains(cepstrum.begin(), cepstrum.end());
  for (double& gain : gains) gain *= static_cast<double>(fft.size()) / (2 * total);
  return gains;
}

std::span<const float> head_of(std::span<const float> tap, double rate) {
  return tap.first(std::min(static_cast<std::size_t>(3 * kLatestEchoSeconds * rate), tap.size()));
}

std::vector<double> power_of_head(std::span<const float> tap, double rate) {
  const auto head = head_of(tap, rate);
  return dsp::power_spectrum(std::vector<double>(head.begin(), head.end()), std::bit_ceil(4 * head.size()));
}

// The median size of the gains from lag `first` to `end`.
double usual_gain(std::span<const double> gains, std::size_t first, std::size_t end) {
  std::vector<double> sizes(end - first);
  std::ranges::transform(gains.subspan(first, end - first), sizes.begin(), [](double gain) { return std::abs(gain); });
  return analysis::median(sizes);
}

double usual_gain(std::span<const double> gains, std::size_t lag) {
  return usual_gain(gains, lag - lag / 4, lag + lag / 4);
}

struct Echo {
  std::size_t lag;
  double gain;
  bool is_bright = true;     // As bright as the tap.
  std::vector<float> shape;  // Added around the lag, for a copy that is duller or falls between two samples.
};

// All at once, because each is a copy of the tap alone and not of the echoes before it.
void subtract(std::span<const Echo> echoes, std::span<float> tap) {
  for (std::size_t n = 0; n < tap.size(); ++n) {
    for (const Echo& echo : echoes) {
      if (n >= echo.lag) tap[n] -= static_cast<float>(echo.gain) * tap[n - echo.lag];
      const std::size_t nearest = echo.lag - echo.shape.size() / 2;
      if (n < nearest) continue;
      const std::size_t count = std::min(echo.shape.size(), n - nearest + 1);
      tap[n] -= std::transform_reduce(echo.shape.data(), echo.shape.data() + count,
                                      std::reverse_iterator(&tap[n - nearest] + 1), 0.0F);
    }
  }
}

// A copy combs the spectrum evenly, which makes one peak in the cepstrum even where the ringing hides its onset.
class Combs {
 public:
  Combs(std::span<const float> tap, double rate) : rate_(rate), frames_(tap.size()) {
    const std::vector<double> power = power_of_head(tap, rate);
    const double top_hz = std::min(2 * kEchoBandHz, rate / 2);
    whole_ = echo_gains(power, rate, 0, top_hz);
    low_ = echo_gains(power, rate, 0, top_hz / 2);
    high_ = echo_gains(power, rate, top_hz / 2, top_hz);
    std::vector<std::complex<double>> levels(power.size());
    std::ranges::transform(power, levels.begin(), [](double value) { return std::log(value + 1e-30); });
    dsp::RealFft<double> fft(2 * (power.size() - 1));
    const auto cepstrum = fft.inverse(levels);
    unweighted_.assign(cepstrum.begin(), cepstrum.end());
  }

  // Within kLongestStrikeSeconds, only a copy that is as bright as the tap counts.
  [[nodiscard]] std::optional<Echo> strongest(double faintest) const {
    const std::optional<Echo> early = strongest_between(kEarliestEchoSeconds, kLongestStrikeSeconds, kFaintestEcho);
    const std::optional<Echo> late = strongest_between(kLongestStrikeSeconds, kLatestEchoSeconds, faintest);
    return early && early->is_bright && (!late || early->gain > late->gain) ? early : late;
  }

  // Adds to each what is left of it in this tap, from which they have all been subtracted.
  void correct(std::vector<Echo>& echoes) const {
    const std::vector<Echo> before = echoes;
    for (Echo& echo : echoes) {
      const std::size_t reach = frames(kEchoReachSeconds);
      if (echo.shape.empty() && (echo.lag < frames(kLongestStrikeSeconds) || !shows_shape(echo.lag, reach))) {
        echo.gain = std::clamp(echo.gain + error_in(echo, before), 0.0, kStrongestEcho);
        continue;
      }
      echo.shape.resize(2 * reach + 1);
      for (std::size_t i = 0; i < echo.shape.size(); ++i) {
        const double taper = dsp::hann(static_cast<double>(i + 1) / static_cast<double>(2 * reach + 2));
        echo.shape[i] += static_cast<float>(taper * unweighted_[echo.lag - reach + i]);
      }
    }
  }

 private:
  // Whether what is left around `lag` is more than the body's own cepstrum, which would do harm in a shape.
  [[nodiscard]] bool shows_shape(std::size_t lag, std::size_t reach) const {
    constexpr double kLeastShapeClarity = 6;
    const auto stands_out = [&](std::span<const double> gains) {
      const double least = kLeastShapeClarity * usual_gain(gains, lag);
      return std::ranges::any_of(gains.subspan(lag - reach, 2 * reach + 1),
                                 [&](double gain) { return std::abs(gain) > least; });
    };
    return stands_out(whole_) || stands_out(unweighted_);
  }

  // An error in an echo's gain comes back with every repeat. The later repeats tell it best, where the body's own
  // cepstrum has died away.
  [[nodiscard]] double error_in(const Echo& echo, std::span<const Echo> echoes) const {
    constexpr float kFaintestRepeat = 0.05F;
    std::vector<float> repeats(frames(kLatestEchoSeconds));
    repeats[echo.lag] = 1;
    subtract(echoes, repeats);
    double sum = 0, weights = 0;
    for (std::size_t lag = echo.lag; lag < repeats.size(); ++lag) {
      if (std::abs(repeats[lag]) < kFaintestRepeat) continue;
      const double weight = repeats[lag] / (std::pow(usual_gain(whole_, lag), 2) + 1e-6);
      sum += weight * whole_[lag];
      weights += weight * repeats[lag];
    }
    return sum / weights;
  }

  [[nodiscard]] std::size_t frames(double seconds) const {
    return std::min(static_cast<std::size_t>(seconds * rate_), frames_);
  }

  [[nodiscard]] std::optional<Echo> strongest_between(double from_seconds, double to_seconds, double faintest) const {
    const std::size_t first = frames(from_seconds);
    const auto lags = std::span(whole_).subspan(first, frames(to_seconds) - first);
    if (lags.empty()) return {};
    const std::size_t lag = first + static_cast<std::size_t>(std::ranges::max_element(lags) - lags.begin());
    // A neighbour is higher on the flank of a peak that lies outside the range.
    if (whole_[lag] <
        std::max({faintest, kLeastEchoClarity * usual_gain(whole_, lag), whole_[lag - 1], whole_[lag + 1]}))
      return {};
    const bool is_bright = std::min(low_[lag], high_[lag]) > kLeastEchoLikeness * std::max(low_[lag], high_[lag]);
    const double gain = is_bright ? (low_[lag] + high_[lag]) / 2 : low_[lag];
    if (gain < faintest || gain > kStrongestEcho) return {};
    return Echo{lag, gain, is_bright};
  }

  double rate_;
  std::size_t frames_;
  std::vector<double> whole_, low_, high_, unweighted_;
};

// A hammer that has bounced once bounces again, more faintly, and even that would pass for a long decay. What is
// left of a very strong bounce, or of several, may do so too, so then this returns the time of the strongest.
std::optional<double> remove_combs(std::span<float> tap, double rate) {
  constexpr std::size_t kMostEchoes = 6;
  constexpr int kCorrections = 3;
  const auto head = head_of(tap, rate);
  const auto without = [&](std::span<const Echo> echoes) {
    std::vector<float> rest(head.begin(), head.end());
    subtract(echoes, rest);
    return rest;
  };
  std::vector<Echo> echoes;
  Combs combs(head, rate);
  while (echoes.size() < kMostEchoes) {
    const std::optional<Echo> next = combs.strongest(echoes.empty() ? kFaintestEcho : kFaintestLaterEcho);
    if (!next) break;
    std::vector<Echo> more = echoes;
    more.push_back(*next);
    for (int round = 0; round < kCorrections; ++round) Combs(without(more), rate).correct(more);
    const std::vector<float> rest = without(more);
    if (!(analysis::mean_power(rest) < kMostGrowth * analysis::mean_power(head))) break;
    echoes = std::move(more);
    combs = Combs(rest, rate);
  }
  subtract(echoes, tap);
  const auto count_over = [&](double gain) {
    return std::ranges::count_if(echoes, [=](const Echo& echo) { return echo.gain > gain; });
  };
  if (count_over(kStrongEcho) < 2 && count_over(kRingingEcho) == 0) return {};
  return static_cast<double>(echoes.front().lag) / rate;
}

// Later on, a bounce has an onset of its own.
std::optional<double> remove_late_bounces(std::span<float> tap, double rate) {
  const std::vector<float> white = analysis::whitened(tap, rate);
  const auto length = static_cast<std::size_t>(0.008 * rate), slack = static_cast<std::size_t>(0.006 * rate);
  for (const std::size_t onset : analysis::find_onsets(white, rate, 3, 0.008)) {
    if (static_cast<double>(onset) < kLongestStrikeSeconds * rate || onset < length ||
        onset + length + slack > white.size())
      continue;
    if (dsp::peak_of(std::span(white).subspan(onset, length)) < dsp::peak_of(white) / 8) continue;
    const auto product = [&](std::size_t a, std::size_t b) {
      return std::inner_product(&white[a], &white[a] + length, &white[b], 0.0);
    };
    std::size_t lag = onset;
    for (std::size_t other = onset - slack; other < onset + slack; ++other) {
      if (product(0, other) > product(0, lag)) lag = other;
    }
    const double share = product(0, lag) / product(0, 0);
    if (share > 0 && share < 1 && product(0, lag) > 0.7 * std::sqrt(product(0, 0) * product(lag, lag))) {
      subtract(std::array{Echo{lag, share}}, tap);
    } else if (analysis::mean_power(std::span(tap).subspan(onset, length)) >
               analysis::mean_power(std::span(tap).subspan(onset - length, length))) {
      return static_cast<double>(onset) / rate;
    }
  }
  return {};
}

// A bounce that is duller than the tap combs only the low range, so this looks in ever wider bands from the bottom.
std::optional<double> find_early_bounce(std::span<const float> tap, double rate) {
  constexpr double kLeastRipples = 10;  // Fewer in a band could be its resonances.
  const std::vector<double> power = power_of_head(tap, rate);
  const auto end = std::min(static_cast<std::size_t>(kLongestStrikeSeconds * rate) + 1, tap.size() / 2);
  for (const double top_hz : {kEchoBandHz / 4, kEchoBandHz / 2, kEchoBandHz, std::min(2 * kEchoBandHz, rate / 2)}) {
    const std::vector<double> gains = echo_gains(power, rate, 0, top_hz);
    // A body's own cepstrum falls with the lag. Levelled, more of it can serve as the measure of a peak.
    std::vector<double> levelled(2 * end);
    for (std::size_t lag = 0; lag < 2 * end; ++lag) levelled[lag] = gains[lag] * std::sqrt(lag);
    const auto first = static_cast<std::size_t>(std::max(kEarliestEchoSeconds, kLeastRipples / top_hz) * rate);
    for (std::size_t lag = first; lag < end; ++lag) {
      if (gains[lag] < std::max({kFaintestEcho, gains[lag - 1], gains[lag + 1]})) continue;
      if (levelled[lag] > kLeastBounceClarity * usual_gain(levelled, lag * 3 / 5, lag * 9 / 5)) {
        return static_cast<double>(lag) / rate;
      }
    }
  }
  return {};
}

}  // namespace

std::optional<double> remove_echoes(std::span<float> tap, double sample_rate) {
  const bool shows_combs =
      tap.size() > static_cast<std::size_t>(kEarliestEchoSeconds * sample_rate) && sample_rate >= 2 * kEchoBandHz;
  const std::optional<double> train = shows_combs ? remove_combs(tap, sample_rate) : std::nullopt;
  const std::optional<double> late = remove_late_bounces(tap, sample_rate);
  if (train || late) return train ? train : late;
  return shows_combs ? find_early_bounce(tap, sample_rate) : std::nullopt;
}

}  // namespace morph::body
