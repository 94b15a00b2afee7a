#include "engine/nodes/body/model/chain_fit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/flush_denormals.hpp"
#include "engine/dsp/warp.hpp"
#include "engine/nodes/body/model/mode_cascade.hpp"
#include "engine/nodes/body/realtime/reverb_morph.hpp"

namespace morph::body {
namespace {

// Of two parts, the low one is warped this much more than a single filter would be, and the high one this much less.
constexpr double kPartStretch = 2.5;

// The low part hands over to the high one in the octave above this.
constexpr double kHandOverHz = 500;

// A form at one sample rate.
struct Grid {
  std::size_t order = 0, zeros = 0, parts = 1;
  double stretch = 1;

  [[nodiscard]] std::vector<double> part_stretches() const {
    return parts == 1 ? std::vector{stretch} : std::vector{stretch * kPartStretch, stretch / kPartStretch};
  }
  [[nodiscard]] std::size_t order_of(std::size_t part) const { return part + 1 < parts ? (order + 1) / 2 : order; }
  [[nodiscard]] bool shares_axes_with(const Grid& other) const {
    return parts == other.parts && std::abs(stretch / other.stretch - 1) < 1e-9;
  }
};

Grid grid_of(const Form& form, double sample_rate) {
  return {static_cast<std::size_t>(form.order), static_cast<std::size_t>(form.zeros),
          static_cast<std::size_t>(form.parts), dsp::stretch_of(form.warp) * sample_rate / kReferenceRate};
}

// A grid resolves order × stretch at the bottom of the spectrum and order / stretch at the top. The common one is the
// smallest that does as well as every body's own, at both ends.
Grid common_grid(std::span<const BodyModel* const> bodies, double sample_rate) {
  Grid common;
  double bottom = 0, top = 0;
  for (const BodyModel* body : bodies) {
    const Grid own = grid_of(body->form, sample_rate);
    bottom = std::max(bottom, static_cast<double>(own.order) * own.stretch);
    top = std::max(top, static_cast<double>(own.order) / own.stretch);
    common.zeros = std::max(common.zeros, own.zeros);
    common.parts = std::max(common.parts, own.parts);
  }
  common.order = static_cast<std::size_t>(std::min<long>(std::lround(std::sqrt(bottom * top)), kMaxOrder));
  common.stretch = std::sqrt(bottom / top);
  return common;
}

std::vector<WarpedAxis> axes_of(const Grid& grid, double sample_rate) {
  std::vector<WarpedAxis> axes;
  for (const double stretch : grid.part_stretches()) axes.emplace_back(stretch, sample_rate);
  return axes;
}

// What a reverberator does to the spectrum, with the direct sound.
Spectrum colour_of(const Reverb& reverb, double sample_rate) {
  if (!reverb.is_heard()) return {};
  const dsp::FlushDenormals flush;
  Reverberator reverberator(sample_rate);
  reverberator.tune(ReverbMorph({&reverb, 1}).setting());
  std::vector<float> response(static_cast<std::size_t>((0.05 + 0.6 * std::ranges::max(reverb.seconds)) * sample_rate));
  response[0] = 1;
  reverberator.process(0, response);
  Spectrum colour = Spectrum::of(std::vector<double>(response.begin(), response.end()), sample_rate);
  for (std::size_t cell = Spectrum::cell_at(sample_rate / 2); cell < Spectrum::kCells; ++cell) colour[cell] = 1;
  return colour;
}

Spectrum blurred(const Spectrum& spectrum, const analysis::PerOctave& blur) {
  const auto octaves_at = [&](double hz) {
    // An octave's blur holds across it, and tapers off in the near half of each neighbour.
    const double place = std::log2(hz / analysis::kOctaveHz[0]);
    double widest = 0;
    for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
      widest = std::max(widest, blur[octave] * std::min(2 - 2 * std::abs(place - static_cast<double>(octave)), 1.0));
    }
    return widest;
  };
  return spectrum.smoothed(octaves_at).smoothed(octaves_at);
}

// The spectrum itself in the low range, and flat above it.
Spectrum low_range_of(const Spectrum& spectrum) {
  const std::size_t first = Spectrum::cell_at(kHandOverHz), last = Spectrum::cell_at(2 * kHandOverHz);
  double log_level = 0;
  for (std::size_t cell = first; cell < last; ++cell) log_level += std::log(spectrum[cell]);
  const double level = std::exp(log_level / static_cast<double>(last - first));
  Spectrum low;
  for (std::size_t cell = 0; cell < last; ++cell) {
    const double share = std::min(static_cast<double>(last - cell) / static_cast<double>(last - first), 1.0);
    low[cell] = std::pow(spectrum[cell] / level, share);
  }
  return low;
}

struct Cascade {
  std::vector<Filter> filters;
  Spectrum gain;  // In power, of the filters together.
};

Cascade fit_parts(FilterTarget target, const Grid& grid, std::span<WarpedAxis> axes) {
  std::vector<Filter> filters;
  Spectrum of_low_part;
  if (grid.parts == 2) {
    const Spectrum low = low_range_of(target.own);
    FilterFit fit = fit_filter(axes[0], {low, target.rest, target.whole * low / target.own}, grid.order_of(0), 0);
    filters.push_back(std::move(fit.filter));
    of_low_part = axes[0].spectrum_of(fit.power);
    target.own = target.own / of_low_part;
    target.rest = target.rest * of_low_part;
  }
  FilterFit fit = fit_filter(axes.back(), target, grid.order, std::min(grid.zeros, grid.order - 1));
  filters.push_back(std::move(fit.filter));
  return {std::move(filters), of_low_part * axes.back().spectrum_of(fit.power)};
}

}  // namespace

FittedChain fit_chain(std::span<const BodyModel* const> bodies, double sample_rate, std::size_t most_modes) {
  const Grid common = common_grid(bodies, sample_rate);
  std::vector<WarpedAxis> axes = axes_of(common, sample_rate);
  const bool any_reverb = std::ranges::any_of(bodies, [](const BodyModel* body) { return body->reverb.is_heard(); });
  FittedChain chain{.sample_rate = sample_rate};
  for (const double stretch : common.part_stretches()) chain.parts.push_back({.stretch = stretch});

  for (const BodyModel* body : bodies) {
    std::vector<Mode>& modes = chain.modes.emplace_back(body->modes);
    modes.resize(std::min(modes.size(), most_modes));
    std::erase_if(modes, [&](const Mode& mode) { return mode.hz > 0.4 * sample_rate; });
    const Spectrum of_modes = spectrum_of(modes);
    FilterTarget target{body->spectrum / of_modes, of_modes, body->spectrum};
    if (any_reverb) {
      chain.reverbs.push_back(body->reverb);
      const Spectrum& colour = chain.reverb_colours.emplace_back(colour_of(body->reverb, sample_rate));
      target.own = target.own / colour.smoothed(1.0 / 3);
      target.rest = target.rest * colour;
    }

    if (body->form.reverb) target.own = blurred(target.own, body->reverb.blur);

    Grid grid = grid_of(body->form, sample_rate);
    if (!grid.shares_axes_with(common)) {
      // By way of its own fit, so that a body sounds the same in any company.
      std::vector<WarpedAxis> own_axes = axes_of(grid, sample_rate);
      target.own = fit_parts(target, grid, own_axes).gain;
      target.whole = target.own * target.rest;
      grid = {common.order, grid.zeros, common.parts, common.stretch};
    }
    auto [filters, gain] = fit_parts(target, grid, axes);
    const Spectrum smooth_cascade = gain * of_modes;
    for (Mode& mode : modes) mode = aimed(mode, smooth_cascade);
    for (std::size_t part = 0; part < filters.size(); ++part) {
      // Sections and taps of zero change nothing.
      Filter& filter = chain.parts[part].filters.emplace_back(std::move(filters[part]));
      filter.reflections.resize(common.order_of(part));
      if (common.zeros == 0 || part + 1 < filters.size()) continue;
      if (filter.taps.empty()) filter.taps = {1};
      filter.taps.resize(common.order);
    }
  }
  even_out(chain.modes);
  return chain;
}

}  // namespace morph::body
