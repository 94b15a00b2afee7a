#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "engine/nodes/partials/analysis/modal_distribution.hpp"
#include "engine/nodes/partials/analysis/tracking.hpp"
#include "tests/engine/nodes/partials/sounds.hpp"

namespace morph::partials {
namespace {

std::vector<double> blackman_window(double length) {
  std::vector<double> window;
  for (double i = -std::floor(length / 2); i <= length / 2; ++i) {
    const double angle = 2 * std::numbers::pi * i / length;
    window.push_back(0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle));
  }
  return window;
}

TEST_CASE("a slice is eq. 1, summed directly over time and lag") {
  constexpr double kSpacing = 1000;
  constexpr long kCentre = 2000;
  const auto analytic = [](long sample) {
    const double t = static_cast<double>(sample - kCentre) / kTestRate;
    const double turn = 2 * std::numbers::pi;
    return std::polar(1 + 0.5 * std::sin(turn * 90 * t), turn * (3000 + 4e4 * t) * t) +
           std::polar(0.5, turn * 3300 * t + 1) + std::polar(0.3, turn * 7000 * t);
  };
  std::vector<float> samples(2 * kCentre);
  for (long i = 0; i < 2 * kCentre; ++i) samples[i] = static_cast<float>(2 * analytic(i).real());

  const auto autocorrelated = [](double length) {
    return dsp::convolve(blackman_window(length), blackman_window(length));
  };
  const double period = kTestRate / kSpacing;
  const std::vector<double> h = autocorrelated(3 * period / ModalDistribution::kCutOffShare);
  const std::vector<double> g = autocorrelated(ModalDistribution::window_periods(kSpacing) * period);
  const long h_middle = std::ssize(h) / 2;
  const long g_middle = std::ssize(g) / 2;
  std::vector<std::complex<double>> correlation(g_middle / 2 + 1);
  for (long lag = 0; lag < std::ssize(correlation); ++lag) {
    for (long p = -h_middle; p <= h_middle; ++p) {
      correlation[lag] += h[h_middle + p] * analytic(kCentre + p + lag) * std::conj(analytic(kCentre + p - lag));
    }
    correlation[lag] *= g[g_middle + 2 * lag] / g[g_middle] / std::accumulate(h.begin(), h.end(), 0.0);
  }

  ModalDistribution distribution(kTestRate, kSpacing);
  const std::span<const double> slice = distribution.slice(samples, kCentre);
  double worst = 0;
  for (std::size_t bin = 0; bin < slice.size(); ++bin) {
    const double angle = -4 * std::numbers::pi * static_cast<double>(bin) * distribution.bin_hz() / kTestRate;
    double sum = -correlation[0].real();
    for (long lag = 0; lag < std::ssize(correlation); ++lag) {
      sum += 2 * (correlation[lag] * std::polar(1.0, angle * static_cast<double>(lag))).real();
    }
    worst = std::max(worst, std::abs(sum / static_cast<double>(slice.size()) - slice[bin]));
  }
  CHECK(worst < 1e-4 * std::ranges::max(slice));
}

TEST_CASE("tracks follow a vibrato within a cent and half a decibel") {
  const double hz = GENERATE(220.0, 440.0, 880.0);
  const Curve pitch = vibrato(hz, 40, 6);
  const Curve level = [](double seconds) { return 0.2 + 0.04 * std::sin(30 * seconds); };
  const Tracks tracks = analyse(make_tone(harmonics(12), pitch, level, 0.6), kTestRate).tracks;

  const auto first = static_cast<std::size_t>(0.05 / tracks.hop_seconds);
  const std::size_t last = tracks.frames - first;
  int whole_tracks = 0;
  double worst_cents = 0;
  double worst_db = 0;
  for (const Track& track : tracks.all) {
    if (track.first > first || track.end() < last || peak_of(track) < 1e-3) continue;
    ++whole_tracks;
    for (std::size_t frame = first; frame < last; ++frame) {
      const Point& point = track.points[frame - track.first];
      const double seconds = static_cast<double>(frame) * tracks.hop_seconds;
      const double number = std::round(point.hz / pitch(seconds));
      worst_cents = std::max(worst_cents, std::abs(cents_between(point.hz, number * pitch(seconds))));
      worst_db = std::max(worst_db, std::abs(decibels(point.amplitude * number / level(seconds))));
    }
  }
  CHECK(whole_tracks == 12);
  CHECK(worst_cents < 1);
  CHECK(worst_db < 0.5);
}

TEST_CASE("cross terms between harmonics are at least 40 dB down") {
  const double hz = GENERATE(220.0, 440.0);
  const Curve pitch = vibrato(hz, 40, 6);
  const std::vector<float> tone = make_tone(harmonics(12), pitch, constant(0.2), 0.4);
  ModalDistribution distribution(kTestRate, analyse(tone, kTestRate).spacing_hz);
  double worst = 0;
  for (std::size_t centre = 4000; centre < 14000; centre += 97) {
    const std::span<const double> slice = distribution.slice(tone, centre);
    const double bins = pitch(static_cast<double>(centre) / kTestRate) / distribution.bin_hz();
    const auto at = [&](double number) { return std::abs(slice[std::lround(number * bins)]); };
    for (int number = 1; number < 12; ++number) worst = std::max(worst, at(number + 0.5) / at(number + 1));
  }
  const double worst_db = 10 * std::log10(worst);
  CHECK(worst_db < -40);
}

// Eqs. 4 and 5 on the distribution, and on a spectrogram whose window is the one that smooths it in frequency.
TEST_CASE("an attack is timed better than by a spectrogram with the same window") {
  constexpr double kHz = 440;
  constexpr double kOnset = 0.05;
  constexpr double kRise = 0.005;
  const Curve level = [](double seconds) { return 0.2 * std::clamp((seconds - kOnset) / kRise, 0.0, 1.0); };
  const std::vector<float> tone = make_tone(harmonics(8), constant(kHz), level, 0.2);
  ModalDistribution distribution(kTestRate, kHz);
  const std::vector<double> window = blackman_window(ModalDistribution::window_periods(kHz) * kTestRate / kHz);

  const auto third_harmonic = [](std::span<const double> power, double bin_hz) {
    double amplitude = 0;
    for (const Point& peak : find_peaks(power, bin_hz, kHz)) {
      if (std::abs(peak.hz - 3 * kHz) < kHz / 4) amplitude = peak.amplitude;
    }
    return amplitude;
  };
  const auto modal = [&](std::size_t centre) {
    return third_harmonic(distribution.slice(tone, centre), distribution.bin_hz());
  };
  const auto spectrogram = [&](std::size_t centre) {
    std::vector<double> frame = window;
    for (std::size_t i = 0; i < frame.size(); ++i) frame[i] *= tone[centre - frame.size() / 2 + i];
    return third_harmonic(dsp::power_spectrum(frame, 4096), kTestRate / 4096);
  };
  const auto rise_error_ms = [](const auto& amplitude) {
    const double full = amplitude(6000);
    std::size_t low = 1600;
    while (amplitude(low) < 0.1 * full) low += 4;
    std::size_t high = low;
    while (amplitude(high) < 0.9 * full) high += 4;
    return 1000 * std::abs(static_cast<double>(high - low) / kTestRate - 0.8 * kRise);
  };
  CHECK(rise_error_ms(modal) < rise_error_ms(spectrogram));
}

TEST_CASE("a track takes the nearest peak, unless the next track is nearer to it") {
  Tracker tracker(50);
  tracker.add_frame(std::vector<Point>{{100, 1}, {130, 1}, {400, 1}});
  tracker.add_frame(std::vector<Point>{{60, 1}, {120, 1}, {500, 1}});
  const std::vector<Track> expected{
      {0, {{100, 1}, {60, 1}}}, {0, {{130, 1}, {120, 1}}}, {0, {{400, 1}}}, {1, {{500, 1}}}};
  const std::vector<Track> tracks = std::move(tracker).finish();
  CHECK(tracks == expected);
}

TEST_CASE("a low note keeps all its harmonics, and a stiff string's are numbered in spite of their stretch") {
  const auto numbered = [](const PartialsModel& model) {
    std::vector<Partial> partials(model.partials().begin(), model.partials().end());
    std::erase_if(partials, [](const Partial& p) { return p.number == 0 || p.features.loudest_amplitude < 1e-3; });
    return partials;
  };
  CHECK(numbered(*model_of(make_tone(harmonics(100), constant(82), struck(0.1), 0.4))).size() == 100);

  std::vector<double> ratios = harmonics(25);
  for (double& ratio : ratios) ratio *= std::sqrt(1 + 4e-4 * ratio * ratio);
  const std::vector<Partial> stiff = numbered(*model_of(make_tone(ratios, constant(220), struck(0.05), 0.5)));
  REQUIRE(stiff.size() == 25);
  CHECK(stiff.back().number == 25);
  CHECK(stiff.back().hz == Approx(220 * ratios.back()).epsilon(0.005));
}

TEST_CASE("features lie where the envelope and the vibrato put them") {
  const Curve level = [](double seconds) {
    const std::vector<std::pair<double, double>> corners{
        {0, 0}, {0.1, 0}, {0.16, 0.15}, {0.3, 0.11}, {0.6, 0.2}, {0.8, 0.12}, {0.95, 0.14}, {1.2, 0}, {2, 0}};
    const auto to = std::ranges::find_if(corners, [&](const auto& corner) { return corner.first > seconds; });
    return std::lerp(to[-1].second, to->second, (seconds - to[-1].first) / (to->first - to[-1].first));
  };
  const auto model = model_of(make_tone(harmonics(4), vibrato(330, 25, 5.5), level, 1.3));
  const Partial& third = *std::ranges::find(model->partials(), 3, &Partial::number);
  CHECK(third.features.begin == Approx(0.1).margin(0.015));
  CHECK(third.features.attack == Approx(0.16).margin(0.015));
  CHECK(third.features.loudest == Approx(0.6).margin(0.015));
  CHECK(third.features.decay == Approx(0.95).margin(0.015));
  CHECK(third.features.end == Approx(1.2).margin(0.015));
  REQUIRE(third.vibrato.size() >= 4);
  CHECK(third.vibrato[2].end - third.vibrato[2].begin == Approx(1 / 5.5).epsilon(0.02));
  CHECK(1200 * third.vibrato[2].depth_octaves == Approx(25).margin(2));
}

}  // namespace
}  // namespace morph::partials
