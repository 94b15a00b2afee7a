#include "engine/nodes/tone/model/envelope_form.hpp"

#include <utility>
#include <vector>

#include "engine/analysis/smoothing.hpp"
#include "engine/dsp/linear_prediction.hpp"
#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

float middle_angle(std::size_t point, std::size_t points) {
  return static_cast<float>(kPi * (static_cast<double>(point) + 0.5) / static_cast<double>(points));
}

dsp::Prediction predict_curve(Curve curve) {
  const float top = std::ranges::max(curve);
  // The floor keeps the autocorrelation, summed in floats, that of a real spectrum.
  for (float& point : curve) point = std::exp(2 * (point - top)) + 1e-6F;
  std::vector<float> terms(kPredictionOrder + 1);
  cosine_series(curve, terms);
  std::vector<double> autocorrelation(terms.begin(), terms.end());
  autocorrelation[0] *= 2;
  return dsp::predict(autocorrelation);
}

// A(z) ± z^-(p+1) A(1/z), without its root at z = ∓1, as a cosine series in the angle.
std::vector<double> line_series(std::span<const double> polynomial, double sign) {
  const std::size_t half = kPredictionOrder / 2;
  std::vector<double> series(half + 1);
  double term = series[half] = 1;
  for (std::size_t n = 1; n <= half; ++n) {
    term = series[half - n] = polynomial[n] + sign * (polynomial[kPredictionOrder + 1 - n] - term);
  }
  series[0] /= 2;
  return series;
}

// The cosine of the first root after `from`, another cosine. All its roots are real, so Newton's method, coming from
// outside, cannot miss one; those already found are divided out (Maehly).
double next_root(std::span<const double> series, std::span<const double> found, double from) {
  double x = from;
  for (int round = 0; round < 100; ++round) {
    double value = 0, before = 0, slope = 0, slope_before = 0;
    for (std::size_t n = series.size() - 1; n > 0; --n) {
      slope_before = std::exchange(slope, 2 * value + 2 * x * slope - slope_before);
      before = std::exchange(value, series[n] + 2 * x * value - before);
    }
    slope = value + x * slope - slope_before;
    value = series[0] + x * value - before;
    for (const double root : found) slope -= value / (x - root);
    const double step = value / slope;
    if (!(std::abs(step) > 1e-10)) break;
    x -= step;
  }
  return std::clamp(x, -1.0, 1.0);
}

// The roots of the two series take turns, so each is a start for the search for the next.
void find_line_frequencies(std::span<const double> polynomial, std::span<float> angles) {
  const std::array series{line_series(polynomial, 1), line_series(polynomial, -1)};
  std::array<std::vector<double>, 2> roots;
  double x = 1;
  for (std::size_t n = 0; n < angles.size(); ++n) {
    x = next_root(series[n % 2], roots[n % 2], x);
    roots[n % 2].push_back(x);
    angles[n] = static_cast<float>(std::acos(x));
  }
}

std::size_t coefficient_count(Form form) {
  if (form == Form::kCepstrum) return kCepstrumSize;
  if (form == Form::kCurve) return kCurvePoints;
  return form == Form::kDfw ? 2 * kLandmarks : kPredictionOrder;
}

void convert(Form form, std::span<const float> cepstrum, const Landmarks& landmarks, std::span<float> row) {
  const Curve curve = curve_of(cepstrum);
  const auto narrow = [](double value) { return static_cast<float>(value); };
  switch (form) {
    case Form::kLsf:
      find_line_frequencies(predict_curve(curve).polynomial, row);
      break;
    case Form::kRc:
      std::ranges::transform(predict_curve(curve).reflections, row.begin(), narrow);
      break;
    case Form::kLpc: {
      const std::vector<double> polynomial = predict_curve(curve).polynomial;
      std::transform(polynomial.begin() + 1, polynomial.end(), row.begin(), narrow);
      break;
    }
    case Form::kCepstrum:
      std::ranges::copy(cepstrum, row.begin());
      break;
    case Form::kCurve:  // As magnitudes: in decibels it would morph just as the cepstrum does.
      std::ranges::transform(curve, row.begin(), [](float level) { return std::exp(std::min(level, 10.0F)); });
      break;
    case Form::kDfw:
      for (std::size_t n = 0; n < kLandmarks; ++n) {
        row[n] = landmarks[n];
        row[kLandmarks + n] = curve_at(curve, landmarks[n]);
      }
      break;
  }
}

// With its top at 0.
Curve mean_curve(const Table& cepstra) {
  Cepstrum mean{};
  for (std::size_t row = 0; row < cepstra.rows(); ++row) {
    for (std::size_t n = 0; n < kCepstrumSize; ++n) mean[n] += cepstra[row][n] / static_cast<float>(cepstra.rows());
  }
  Curve curve = curve_of(mean);
  const float top = std::ranges::max(curve);
  for (float& point : curve) point -= top;
  return curve;
}

// For each point of `from`, the angle of its match in `to`.
Curve align(const Curve& from, const Curve& to) {
  constexpr float kStretchCost = 1 * kDecibel;
  constexpr float kFar = 1e9F;
  std::vector<Curve> costs(kCurvePoints);
  const auto ways = [&](std::size_t i, std::size_t j) {
    return std::array{i > 0 && j > 0 ? costs[i - 1][j - 1] : kFar, i > 0 ? costs[i - 1][j] + kStretchCost : kFar,
                      j > 0 ? costs[i][j - 1] + kStretchCost : kFar};
  };
  for (std::size_t i = 0; i < kCurvePoints; ++i) {
    for (std::size_t j = i == 0 ? 1 : 0; j < kCurvePoints; ++j) {
      costs[i][j] = std::abs(from[i] - to[j]) + std::ranges::min(ways(i, j));
    }
  }
  Table matches(kCurvePoints, 1);
  for (std::size_t i = kCurvePoints - 1, j = i; i + j > 0;) {
    matches[i][0] = static_cast<float>(j) - static_cast<float>(i);
    const auto options = ways(i, j);
    const auto way = std::ranges::min_element(options) - options.begin();
    if (way != 2 && i > 0) --i;
    if (way != 1 && j > 0) --j;
  }
  matches = smoothed(matches, 1);
  Curve angles{};
  for (std::size_t i = 0; i < kCurvePoints; ++i) {
    angles[i] = middle_angle(i, kCurvePoints) + matches[i][0] * static_cast<float>(kPi / kCurvePoints);
  }
  return angles;
}

}  // namespace

Table to_form(Form form, const Table& cepstra, const Landmarks& landmarks) {
  Table table(cepstra.rows(), coefficient_count(form));
  for (std::size_t row = 0; row < table.rows(); ++row) convert(form, cepstra[row], landmarks, table[row]);
  return table;
}

Landmarks even_landmarks() {
  Landmarks landmarks{};
  for (std::size_t n = 0; n < kLandmarks; ++n) landmarks[n] = middle_angle(n, kLandmarks);
  return landmarks;
}

Landmarks match_landmarks(const Landmarks& landmarks, const Table& from, const Table& to) {
  const Curve angles = align(mean_curve(from), mean_curve(to));
  Landmarks matched{};
  std::ranges::transform(landmarks, matched.begin(), [&](float angle) { return curve_at(angles, angle); });
  return matched;
}

}  // namespace morph::tone
