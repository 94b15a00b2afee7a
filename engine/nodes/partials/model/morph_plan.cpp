#include "engine/nodes/partials/model/morph_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace morph::partials {
namespace {

using Models = std::vector<std::shared_ptr<const PartialsModel>>;

// The model nearest to `model` that has a partial in the row; the earlier of two.
std::size_t nearest_member(const Row& row, std::size_t model) {
  for (std::size_t distance = 0;; ++distance) {
    if (distance <= model && row[model - distance]) return model - distance;
    if (model + distance < row.size() && row[model + distance]) return model + distance;
  }
}

const Partial& nearest_partial(const Models& models, const Row& row, std::size_t model) {
  const std::size_t member = nearest_member(row, model);
  return models[member]->partials()[*row[member]];
}

// Offers the partials of `model` that have no row yet to the rows in `open`. Returns whether the search ran out.
bool join_rows(const Models& models, std::size_t model, std::vector<Row*> open, Match match, std::size_t search_steps,
               std::vector<std::size_t>& unplaced) {
  std::ranges::stable_sort(open, {},
                           [&](const Row* row) { return nearest_partial(models, *row, model).*place_for(match); });
  std::vector<Partial> earlier;
  std::vector<Partial> later;
  earlier.reserve(open.size());
  later.reserve(unplaced.size());
  for (const Row* row : open) earlier.push_back(nearest_partial(models, *row, model));
  for (const std::size_t index : unplaced) later.push_back(models[model]->partials()[index]);

  const Pairing pairing = pair_partials(earlier, later, match, search_steps);
  std::vector<bool> placed(models[model]->partials().size());
  for (const Pair& pair : pairing.pairs) {
    (*open[pair.first])[model] = unplaced[pair.second];
    placed[unplaced[pair.second]] = true;
  }
  std::erase_if(unplaced, [&](std::size_t index) { return placed[index]; });
  return pairing.ran_out;
}

// Each model is paired with the one before it. What is left over may still go with a partial further back, which
// matters to a mix by weights and keeps a long chain from piling up rows.
void add_rows(const Models& models, std::size_t model, Match match, std::size_t search_steps, MorphPlan& plan) {
  std::vector<std::size_t> unplaced(models[model]->partials().size());
  for (std::size_t i = 0; i < unplaced.size(); ++i) unplaced[i] = i;
  std::vector<Row*> neighbours;
  std::vector<Row*> older;
  for (Row& row : plan.rows) (row[model - 1] ? neighbours : older).push_back(&row);

  if (join_rows(models, model, neighbours, match, search_steps, unplaced) && model > 0) {
    plan.warnings.push_back(fmt::format(
        "the graph search between models {} and {} ran out of its {} steps, so their partials are paired by number",
        model, model + 1, search_steps));
  }
  join_rows(models, model, older, match == Match::kGraph ? Match::kNumber : match, search_steps, unplaced);
  for (const std::size_t index : unplaced) plan.rows.emplace_back(models.size())[model] = index;
}

std::size_t knot_count(Align align) { return align == Align::kAll ? 6 : align == Align::kAttack ? 3 : 2; }

// A faint partial's features are those of the noise around it, and in a phrase all partials must change note together.
// Such ones go with the whole sound.
double independence(const PartialsModel& model, const Partial& partial) {
  if (partial.number == 0 || model.analysis().tuning.texture == Texture::kPhrase) return 0;
  const double db_over_floor = 20 * std::log10(partial.features.loudest_amplitude / model.envelopes().floor());
  return std::clamp((db_over_floor - 22) / 20, 0.0, 1.0);
}

Knots knots_of(const PartialsModel& model, const Partial* partial, Align align) {
  const Features& whole = model.features();
  const double share = partial != nullptr ? independence(model, *partial) : 0;
  const auto time_of = [&](double Features::*feature) {
    return share > 0 ? std::lerp(whole.*feature, partial->features.*feature, share) : whole.*feature;
  };
  std::array<double, kMostKnots> times{whole.begin, time_of(&Features::attack), time_of(&Features::loudest),
                                       time_of(&Features::decay), time_of(&Features::end)};
  times[knot_count(align) - 1] = model.seconds();

  constexpr double kClosestSeconds = 0.002;
  Knots knots{static_cast<float>(times[0])};
  for (std::size_t i = 1; i < knot_count(align); ++i) {
    knots[i] = static_cast<float>(std::max(times[i], knots[i - 1] + kClosestSeconds));
  }
  return knots;
}

MorphPlan::Source make_source(const Models& models, std::size_t index, const std::vector<Row>& rows, Match match,
                              Align align) {
  const PartialsModel& model = *models[index];
  const std::size_t size = dsp::padded(rows.size());
  MorphPlan::Source source{models[index], std::log2(model.pitch_hz()), std::log(model.envelopes().floor()),
                           knots_of(model, nullptr, align)};
  source.columns.assign(size, Envelopes::kSilence);
  source.octaves.assign(size, 0);
  for (std::size_t knot = 0; knot < kMostKnots; ++knot) source.row_knots[knot].assign(size, source.knots[knot]);

  for (std::size_t i = 0; i < rows.size(); ++i) {
    // A partial with no partner keeps its place as it fades: in Hz if that is what was matched, else among the
    // harmonics.
    const Partial& partial = nearest_partial(models, rows[i], index);
    const double ratio = match == Match::kFrequency ? partial.hz / model.pitch_hz() : partial.ratio;
    source.octaves[i] = static_cast<float>(std::log2(ratio));
    if (!rows[i][index]) continue;
    source.columns[i] = Envelopes::column_of(*rows[i][index]);
    const Knots knots = knots_of(model, &partial, align);
    for (std::size_t knot = 0; knot < kMostKnots; ++knot) source.row_knots[knot][i] = knots[knot];
  }
  return source;
}

std::vector<float> lowest_octaves_of(const MorphPlan& plan) {
  std::vector<float> lowest(plan.rows.size());
  float so_far = std::numeric_limits<float>::max();
  for (std::size_t row = lowest.size(); row-- > 0;) {
    float octaves = std::numeric_limits<float>::max();
    float detune = 0;
    for (const MorphPlan::Source& source : plan.sources) {
      octaves = std::min(octaves, source.octaves[row]);
      detune = std::min(detune, source.model->envelopes().lowest_detune(source.columns[row]));
    }
    lowest[row] = so_far = std::min(so_far, octaves + detune);
  }
  return lowest;
}

}  // namespace

MorphPlan plan_morph(const Models& models, Match match, Align align, std::size_t search_steps) {
  MorphPlan plan{.knots = knot_count(align)};
  for (std::size_t model = 0; model < models.size(); ++model) add_rows(models, model, match, search_steps, plan);
  std::ranges::stable_sort(plan.rows, {}, [&](const Row& row) { return nearest_partial(models, row, 0).ratio; });
  for (std::size_t model = 0; model < models.size(); ++model) {
    plan.sources.push_back(make_source(models, model, plan.rows, match, align));
  }
  plan.lowest_octaves = lowest_octaves_of(plan);
  return plan;
}

}  // namespace morph::partials
