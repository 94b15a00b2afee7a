#include "engine/nodes/body/analysis/pickup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "engine/analysis/delay.hpp"
#include "engine/analysis/onsets.hpp"
#include "engine/base/error.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"

namespace morph::body {
namespace {

using Complex = std::complex<double>;

constexpr double kLongestFlightSeconds = 0.05;  // From an instrument to a microphone.
constexpr double kLeastPlayingSeconds = 1;
constexpr double kAmplePlayingSeconds = 5;
constexpr double kFrameSeconds = 1.4;  // At most. A frame must be several times as long as the body rings.

double power_in(Complex value) { return value.real() * value.real() + value.imag() * value.imag(); }

// Sums over overlapping frames of the two signals' spectra.
struct Products {
  std::vector<double> pickup, microphone;
  std::vector<double> pickup_squared;         // Tells over how many frames a bin's power was spread.
  std::array<std::vector<Complex>, 2> cross;  // Of the earlier and the later half of the playing.
  double bin_hz = 0;

  [[nodiscard]] Complex all_cross(std::size_t bin) const { return cross[0][bin] + cross[1][bin]; }
};

Products sum_products(std::span<const float> microphone, std::span<const float> pickup, double rate) {
  const std::size_t size = std::bit_floor(std::min(static_cast<std::size_t>(kFrameSeconds * rate), pickup.size() / 4));
  dsp::RealFft<double> of_pickup(size), of_microphone(size);
  const std::size_t bins = of_pickup.bins();
  Products sums{.bin_hz = rate / static_cast<double>(size)};
  sums.pickup = sums.microphone = sums.pickup_squared = std::vector<double>(bins);
  sums.cross.fill(std::vector<Complex>(bins));

  const std::vector<double> window = dsp::hann_window<double>(size);
  std::vector<double> frame(size);
  // Halves by energy, not by time, so that a long pause does not leave one of them empty.
  const auto square = [](double sum, double sample) { return sum + sample * sample; };
  double energy_left = std::accumulate(pickup.begin(), pickup.end(), 0.0, square) / 2;
  std::size_t middle = 0;
  while (middle < pickup.size() && energy_left > 0) energy_left -= square(0, pickup[middle++]);

  for (std::size_t start = 0; start + size <= pickup.size(); start += size / 4) {
    std::ranges::transform(window, pickup.subspan(start), frame.begin(), std::multiplies{});
    const auto x = of_pickup.forward(frame);
    std::ranges::transform(window, microphone.subspan(start), frame.begin(), std::multiplies{});
    const auto y = of_microphone.forward(frame);
    std::vector<Complex>& cross = sums.cross[start + size / 2 < middle ? 0 : 1];
    for (std::size_t bin = 0; bin < bins; ++bin) {
      const double power = power_in(x[bin]);
      sums.pickup[bin] += power;
      sums.pickup_squared[bin] += power * power;
      sums.microphone[bin] += power_in(y[bin]);
      cross[bin] += std::conj(x[bin]) * y[bin];
    }
  }
  return sums;
}

// Whether the two halves of the playing tell of the same body: 1 if their phases agree, about 0 if by chance alone.
// Coherence would not do, since it is high wherever one note outweighs the rest.
double agreement(const Products& sums) {
  double agreed = 0, total = std::numeric_limits<double>::min();
  const auto last = std::min(static_cast<std::size_t>(5000 / sums.bin_hz), sums.pickup.size());
  for (auto bin = static_cast<std::size_t>(70 / sums.bin_hz) + 1; bin < last; ++bin) {
    const Complex turn = sums.cross[0][bin] * std::conj(sums.cross[1][bin]);
    const double weight = std::pow(power_in(turn), 1.0 / 8) / static_cast<double>(bin);
    agreed += weight * std::cos(std::arg(turn));
    total += weight;
  }
  return agreed / total;
}

// Calls `use(first, last)` for each sixth of an octave, or for each few bins where that is more.
template <typename Use>
void for_each_band(std::size_t bins, const Use& use) {
  constexpr std::size_t kLeastBins = 8;
  for (std::size_t first = 0, last = 0; first < bins; first = last) {
    last = std::max(first + kLeastBins, first + first / 8);
    if (last + kLeastBins > bins) last = bins;
    use(first, last);
  }
}

struct Transfer {
  std::vector<Complex> response;
  std::vector<double> power;  // 0 where the playing tells nothing.
};

// The quotient of the spectra, regularised by what each bin is worth: between the notes, where it is mostly noise, it
// gives way to the level of the trustworthy bins around it.
Transfer divide(const Products& sums) {
  const std::size_t bins = sums.pickup.size();
  Transfer transfer{std::vector<Complex>(bins), std::vector<double>(bins)};
  const double floor = 1e-13 * std::ranges::max(sums.pickup) + std::numeric_limits<float>::min();
  std::vector<double> doubt(bins);  // The quotient's variance.
  for_each_band(bins, [&](std::size_t first, std::size_t last) {
    const auto count = static_cast<double>(last - first);
    double level = 0;
    for (std::size_t bin = first; bin < last; ++bin) {
      const double power = sums.pickup[bin] + floor;
      transfer.response[bin] = sums.all_cross(bin) / power;
      const double unexplained = std::max(sums.microphone[bin] - power_in(sums.all_cross(bin)) / power, 0.0);
      // Frames overlap, so two of them count as one.
      const double looks = power * power / (sums.pickup_squared[bin] + floor * floor) / 2;
      doubt[bin] = unexplained / power / std::max(looks, 1.0) + std::numeric_limits<float>::min();
      level += power_in(transfer.response[bin]) / count;
    }
    double weights = 0;
    for (int round = 0; round < 8; ++round) {
      double sum = 0;
      weights = 0;
      for (std::size_t bin = first; bin < last; ++bin) {
        const double weight = std::pow(level / (level + doubt[bin]), 2);
        sum += weight * (power_in(transfer.response[bin]) - doubt[bin]);
        weights += weight;
      }
      if (weights > 0) level = std::max(sum / weights, level / 10);
    }
    const bool excited = weights > 0.15 * count;
    for (std::size_t bin = first; bin < last; ++bin) {
      const double trust = excited ? level / (level + doubt[bin]) : 0;
      transfer.response[bin] *= trust;
      transfer.power[bin] = power_in(transfer.response[bin]) + trust * doubt[bin];
    }
  });
  return transfer;
}

// A range that was never played takes the level of its lower edge, or of its upper one at the very bottom. Past the
// outermost played ranges the level falls by 12 dB an octave.
void fill_gaps(std::vector<double>& power) {
  const auto known = [](double value) { return value > 0; };
  const auto first = static_cast<std::size_t>(std::ranges::find_if(power, known) - power.begin());
  const auto end = static_cast<std::size_t>(power.rend() - std::find_if(power.rbegin(), power.rend(), known));
  double level = 0;
  for_each_band(power.size(), [&](std::size_t from, std::size_t to) {
    if (known(power[from]))
      level = std::reduce(&power[from], &power[from] + (to - from)) / static_cast<double>(to - from);
    const auto fall = [](std::size_t lower, std::size_t upper) {
      return std::pow(static_cast<double>(lower) / static_cast<double>(upper), 4);
    };
    if (from == first) {
      for (std::size_t bin = 0; bin < first; ++bin) power[bin] = level * std::max(fall(bin, first), 1e-3);
    }
    for (std::size_t bin = from; bin < to; ++bin) {
      if (!known(power[bin])) power[bin] = bin < end ? level : level * fall(end, bin);
    }
  });
}

// A body rings after its peak. Its inverse, which swapped recordings give, also rings before it: at the end of
// `response`, which wraps round. What lies opposite the peak is noise.
bool rings_beforehand(std::span<const double> response, double rate) {
  const std::size_t length = std::min(static_cast<std::size_t>(0.1 * rate), response.size() / 8), guard = length / 10;
  const auto energy = [&](std::size_t start) {
    const auto part = response.subspan(start, length);
    return std::inner_product(part.begin(), part.end(), part.begin(), 0.0);
  };
  const double before = energy(response.size() - guard - length);
  const double all = std::inner_product(response.begin(), response.end(), response.begin(), 0.0);
  return before > std::max({energy(guard) / 2, 4 * energy(response.size() / 2), all / 50});
}

// A body's peaks and dips are in the microphone's spectrum, and the pickup's knows nothing of them. Swapped, the
// "pickup" has all of the quotient's, upside down: one regresses on the other with a slope of -1, not 0.
bool ripples_in_pickup(const Products& sums, const Transfer& transfer) {
  constexpr std::size_t kReach = 4;  // Ripple is what stands out from the semitones this near.
  const double semitone = std::exp2(1.0 / 12);
  std::vector<double> of_pickup, of_body;
  for (double hz = 100; hz < 8000; hz *= semitone) {
    double pickup = 0, body = 0, count = 0;
    const std::size_t end = std::min(static_cast<std::size_t>(hz * semitone / sums.bin_hz), sums.pickup.size());
    for (auto bin = static_cast<std::size_t>(hz / sums.bin_hz); bin < end; ++bin) {
      if (transfer.power[bin] == 0 || sums.pickup[bin] == 0) continue;
      pickup += std::log(sums.pickup[bin]);
      body += std::log(transfer.power[bin]);
      ++count;
    }
    if (count == 0) continue;
    of_pickup.push_back(pickup / count);
    of_body.push_back(body / count);
  }
  double pickups = 0, bodies = 0, products = 0, count = 0;
  for (std::size_t i = kReach; i + kReach < of_body.size(); ++i) {
    const auto ripple = [i](const std::vector<double>& levels) {
      return levels[i] - std::reduce(&levels[i - kReach], &levels[i + kReach] + 1) / (2 * kReach + 1);
    };
    const double pickup = ripple(of_pickup), body = ripple(of_body);
    pickups += pickup * pickup, bodies += body * body, products += pickup * body, ++count;
  }
  // Nearer to -1 than to 0, and three standard deviations from chance.
  return -products > bodies / 2 && -products * std::sqrt(count) > 3 * std::sqrt(pickups * bodies);
}

}  // namespace

Capture capture_playing(std::span<const float> microphone, std::span<const float> pickup, std::ptrdiff_t delay,
                        double sample_rate) {
  auto& later = delay > 0 ? microphone : pickup;
  later = later.subspan(std::min<std::size_t>(std::abs(delay), later.size()));
  const std::size_t length = std::min(microphone.size(), pickup.size());
  if (static_cast<double>(length) < kLeastPlayingSeconds * sample_rate) {
    throw Error(ErrorCode::kBadFile,
                "the microphone's and the pickup's recordings have only {:.2f} s in common; record both at once, for "
                "ten seconds or more",
                static_cast<double>(length) / sample_rate);
  }
  const Products sums = sum_products(microphone.first(length), pickup.first(length), sample_rate);
  const double agreed = agreement(sums);
  Transfer transfer = divide(sums);
  if (agreed < 0.35 || std::ranges::max(transfer.power) == 0) {
    throw Error(ErrorCode::kBadFile,
                "the microphone's and the pickup's recordings do not belong together; record both at once, on one "
                "device, and start them within {} s of each other",
                analysis::kMostDelaySeconds);
  }

  Capture capture{.delay_seconds = static_cast<double>(delay) / sample_rate};
  const auto played = [&](double hz) {
    const auto bin = static_cast<std::size_t>(hz / sums.bin_hz);
    return bin >= transfer.power.size() || transfer.power[bin] > 0;
  };
  if (agreed < 0.7) {
    capture.warnings.emplace_back(
        "the pickup explains only part of what the microphone heard; record both on one "
        "device, closer, with no other sound and without moving");
  } else if (!std::ranges::all_of(std::array{250.0, 500.0, 1000.0, 2000.0, 4000.0}, played)) {
    capture.warnings.emplace_back(
        "the playing leaves part of the range out, or hiss or the drift between two devices hides it, so the body is a "
        "guess there; strum and play all over the neck, and record both on one device");
  }
  if (static_cast<double>(length) < kAmplePlayingSeconds * sample_rate) {
    capture.warnings.emplace_back("so short a recording gives only a rough body; play for ten seconds or more");
  }
  if (analysis::is_clipped(microphone) || analysis::is_clipped(pickup)) {
    capture.warnings.emplace_back("a recording is clipped, which blurs the body; record again with less gain");
  }

  // Files that start this close together were started together, and then sound reaches the pickup first.
  const bool pickup_is_late = delay < 0 && -capture.delay_seconds < kLongestFlightSeconds;
  const bool seem_swapped = pickup_is_late || ripples_in_pickup(sums, transfer);

  fill_gaps(transfer.power);
  std::vector<double> edges_hz(transfer.power.size() + 1);
  for (std::size_t bin = 1; bin < edges_hz.size(); ++bin)
    edges_hz[bin] = (static_cast<double>(bin) - 0.5) * sums.bin_hz;
  capture.spectrum = Spectrum(edges_hz, transfer.power);
  if (third_octave_error_db(capture.spectrum, Spectrum()) < 0.05) {
    capture.warnings.emplace_back(
        "the microphone's and the pickup's recordings are the same sound, so the body is flat; "
        "check the files and their channels");
  }

  // The delay is that of the response's peak, so its start has wrapped round to the end. What lies opposite is noise.
  dsp::RealFft<double> fft(2 * (transfer.response.size() - 1));
  const std::span<double> response = fft.inverse(transfer.response);
  if (seem_swapped || rings_beforehand(response, sample_rate)) {
    capture.warnings.emplace_back(
        "the body seems to be in the pickup's recording, not in the microphone's, which turns it upside down; check "
        "that the two are not swapped, or in one file set pickup_channel");
  }
  std::ranges::rotate(response, response.end() - std::lround(0.005 * sample_rate));
  const std::size_t half = response.size() / 2;
  capture.decay = analysis::measure_decay(response.first(half), sample_rate, response.subspan(half, half / 2));
  capture.length_seconds = static_cast<double>(half) / sample_rate;
  return capture;
}

}  // namespace morph::body
