#include "engine/nodes/body/model/filter_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/dsp/linear_prediction.hpp"

namespace morph::body {
namespace {

using Curve = WarpedAxis::Curve;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Poles are not spent on what lies further than this under the mean, where a float's rounding would cover it.
constexpr double kDeepestPower = 1e-10;

Curve at_unit_mean(Curve curve) {
  const double mean = std::accumulate(curve.begin(), curve.end(), 0.0) / WarpedAxis::kSteps;
  for (double& power : curve) power = power / mean + kDeepestPower;
  return curve;
}

template <typename Operation>
Curve combined(Curve a, const Curve& b, Operation operation) {
  std::ranges::transform(a, b, a.begin(), operation);
  return a;
}

Curve reciprocal(Curve curve) {
  for (double& power : curve) power = 1 / power;
  return curve;
}

// The polynomial with the same spectrum and no root outside the unit circle.
dsp::Prediction stable_twin(WarpedAxis& axis, const std::vector<double>& polynomial) {
  return dsp::predict(axis.autocorrelation(at_unit_mean(reciprocal(axis.power_of(polynomial))), polynomial.size() - 1));
}

// A very long all-pole model L has L ≈ A / N, so the numerator is the filter that best cancels L's terms past the order
// of A (Durbin's method). Zeros that do not help are drawn back from the unit circle.
std::vector<double> find_numerator(WarpedAxis& axis, const Curve& target, std::size_t order, std::size_t zeros) {
  const std::vector<double> longer = dsp::predict(axis.autocorrelation(target, 2 * (order + zeros) + 400)).polynomial;
  const auto count = static_cast<Index>(zeros);
  MatrixXd terms(static_cast<Index>(longer.size() - order - 1), count + 1);
  for (Index row = 0; row < terms.rows(); ++row) {
    for (Index lag = 0; lag <= count; ++lag) terms(row, lag) = longer[order + 1 + row - lag];
  }
  const MatrixXd products = terms.transpose() * terms;
  MatrixXd normal = products.bottomRightCorner(count, count);
  normal.diagonal().array() += 1e-9 * (normal.trace() + 1e-6);
  const VectorXd solved = normal.llt().solve(-products.col(0).tail(count));
  std::vector<double> found{1};
  found.insert(found.end(), solved.begin(), solved.end());
  found = stable_twin(axis, found).polynomial;

  std::vector<double> best;
  double least_error = 0;
  for (const double radius : {0.0, 0.9, 0.97, 0.99, 0.998}) {
    std::vector<double> numerator = found;
    for (std::size_t i = 1; i <= zeros; ++i) numerator[i] *= std::pow(radius, i);
    const Curve remainder = combined(target, axis.power_of(numerator), std::divides{});
    const double error = dsp::predict(axis.autocorrelation(remainder, order)).error;
    if (best.empty() || error < least_error) {
      best = std::move(numerator);
      least_error = error;
    }
  }
  return best;
}

// Prediction favours peaks, and lets them spill into the valleys beside them. This takes most of that back, by
// Gauss-Newton steps on the levels of overlapping third octaves that otherwise change the log spectrum least.
class BandLeveller {
 public:
  BandLeveller(WarpedAxis& axis, const Curve& whole, Curve rest) : axis_(axis), rest_(std::move(rest)) {
    for (int sixth = -24; sixth <= 22; ++sixth) {
      const std::size_t step = axis.step_at(1000 * std::exp2(sixth / 6.0));
      if (edges_.empty() || step > edges_.back()) edges_.push_back(step);
    }
    wanted_ = band_sums(whole).array().log();
  }

  [[nodiscard]] dsp::Prediction level(dsp::Prediction poles) {
    constexpr int kMostSteps = 5;
    constexpr double kSettledError = 0.046;  // 0.2 dB
    VectorXd errors = errors_of(poles);
    for (int step = 0; step < kMostSteps && errors.norm() > kSettledError * std::sqrt(errors.size()); ++step) {
      const VectorXd change = change_for(poles, errors);
      bool improved = false;
      for (const double length : {1.0, 0.5, 0.2}) {
        std::vector<double> moved = poles.polynomial;
        for (Index i = 0; i < change.size(); ++i) moved[i] += length * change[i];
        dsp::Prediction next = stable_twin(axis_, moved);
        VectorXd next_errors = errors_of(next);
        improved = next_errors.norm() < 0.98 * errors.norm();
        if (!improved) continue;
        poles = std::move(next);
        errors = std::move(next_errors);
        break;
      }
      if (!improved) break;
    }
    return poles;
  }

 private:
  // A band runs from one edge to the next but one.
  [[nodiscard]] VectorXd band_sums(const Curve& curve) const {
    VectorXd halves(static_cast<Index>(edges_.size()) - 1);
    for (Index i = 0; i < halves.size(); ++i) halves[i] = std::reduce(&curve[edges_[i]], &curve[edges_[i + 1]]);
    return halves.head(halves.size() - 1) + halves.tail(halves.size() - 1);
  }

  [[nodiscard]] VectorXd errors_of(const dsp::Prediction& poles) {
    const Curve reached = combined(rest_, axis_.power_of(poles.polynomial), std::divides{});
    const VectorXd errors = wanted_.array() - band_sums(reached).array().log();
    return errors.array() - errors.mean();
  }

  [[nodiscard]] VectorXd change_for(const dsp::Prediction& poles, const VectorXd& errors) {
    const auto terms = static_cast<Index>(poles.polynomial.size());
    const Curve power = reciprocal(axis_.power_of(poles.polynomial));
    const Curve reached = combined(power, rest_, std::multiplies{});

    // The slope of |A|^-2 along term m is -2 |A|^-2 Re(e^(-imθ) / A), and each m follows from the two before it.
    const auto values = axis_.values_of(poles.polynomial);
    Curve slope(power.size()), before(power.size()), twice_cosine(power.size());
    for (std::size_t step = 0; step < power.size(); ++step) {
      const std::complex<double> turn = std::polar(1.0, static_cast<double>(step) * WarpedAxis::kStepAngle);
      const double scale = -2 * reached[step] * power[step];
      slope[step] = scale * values[step].real();
      before[step] = scale * (turn.real() * values[step].real() + turn.imag() * values[step].imag());
      twice_cosine[step] = 2 * turn.real();
    }
    const VectorXd sums = band_sums(reached);
    MatrixXd slopes(terms, errors.size());
    for (Index m = 0; m < terms; ++m) {
      slopes.row(m) = band_sums(slope).cwiseQuotient(sums);
      for (std::size_t i = 0; i < power.size(); ++i) before[i] = twice_cosine[i] * slope[i] - before[i];
      slope.swap(before);
    }

    const std::vector<double> lags = axis_.autocorrelation(cost_of_change(power), poles.reflections.size());
    MatrixXd metric(terms, terms);
    for (Index i = 0; i < terms; ++i) {
      for (Index j = 0; j < terms; ++j) metric(i, j) = lags[std::abs(i - j)];
    }
    metric.diagonal().array() *= 1 + 1e-12;
    const MatrixXd directions = metric.llt().solve(slopes);
    MatrixXd effects = slopes.transpose() * directions;
    effects.diagonal().array() += kCaution * static_cast<double>(terms);
    return directions * effects.llt().solve(errors);
  }

  // Changes are dearer on a narrow peak: a little sharper there, and it would ring on long after the recording.
  [[nodiscard]] static Curve cost_of_change(const Curve& power) {
    constexpr double kSharp = 1000;
    Curve cost = power;
    for (std::size_t step = 1; step + 1 < power.size(); ++step) {
      // On a lone peak this is 2 / (half width in steps)².
      const double bend = power[step] / power[step - 1] + power[step] / power[step + 1] - 2;
      cost[step] *= 1 + kSharp * std::abs(bend);
    }
    return cost;
  }

  static constexpr double kCaution = 0.1;

  WarpedAxis& axis_;
  Curve rest_;
  std::vector<std::size_t> edges_;
  VectorXd wanted_;
};

}  // namespace

FilterFit fit_filter(WarpedAxis& axis, const FilterTarget& target, std::size_t order, std::size_t zeros) {
  const Curve own = at_unit_mean(axis.energies(target.own));
  const std::vector<double> numerator = zeros == 0 ? std::vector{1.0} : find_numerator(axis, own, order, zeros);
  const Curve of_zeros = axis.power_of(numerator);

  BandLeveller leveller(axis, at_unit_mean(axis.energies(target.whole)),
                        combined(axis.densities(target.rest), of_zeros, std::multiplies{}));
  const dsp::Prediction poles =
      leveller.level(dsp::predict(axis.autocorrelation(combined(own, of_zeros, std::divides{}), order)));

  // The lattice has unit energy. The curve's own mean would not tell, if a peak is narrower than a step.
  double scale = 1;
  for (const double k : poles.reflections) scale *= 1 - k * k;
  Filter filter{poles.reflections, {}};
  if (zeros > 0) {
    filter.taps = dsp::ladder_taps(filter.reflections, numerator);
    const double energy = std::inner_product(filter.taps.begin(), filter.taps.end(), filter.taps.begin(), 0.0);
    for (double& tap : filter.taps) tap /= std::sqrt(energy);
    scale /= energy;
  }
  return {std::move(filter), combined(of_zeros, axis.power_of(poles.polynomial),
                                      [scale](double above, double below) { return scale * above / below; })};
}

}  // namespace morph::body
