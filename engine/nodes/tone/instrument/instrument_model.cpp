#include "engine/nodes/tone/instrument/instrument_model.hpp"

#include <optional>
#include <set>

#include "engine/base/parallel.hpp"

namespace morph::tone {
namespace {

constexpr Form kUsualForm = Form::kLsf;

// `make(index, tone)` gives the source of one zone.
template <typename Make>
InstrumentModel::Sources sources_of(std::span<const Zone> zones, Make make) {
  std::vector<std::optional<Source>> made(zones.size());
  for_each_in_parallel(zones.size(), [&](std::size_t i) {
    made[i] = make(i, unpack(zones[i].tone, zones[i].gain));
    made[i]->is_top_key = zones[i].place.key == zones.back().place.key;
  });
  const auto sources = std::make_shared<std::vector<Source>>();
  sources->reserve(made.size());
  for (std::optional<Source>& source : made) sources->push_back(std::move(source.value()));
  return sources;
}

}  // namespace

InstrumentModel::InstrumentModel(std::vector<Zone> zones, int transposition)
    : zones_(std::move(zones)), transposition_(transposition) {
  std::vector<KeyPlace> places(zones_.size());
  std::vector<Timbre> timbres(zones_.size());
  usual_sources_ = sources_of(zones_, [&](std::size_t index, const ToneModel& tone) {
    places[index] = zones_[index].place;
    timbres[index] = timbre_of(tone);
    return Source(tone, kUsualForm, {}, {});
  });
  key_map_ = KeyMap(places, timbres);
}

InstrumentModel::Sources InstrumentModel::sources(Form form, const Landmarks& landmarks,
                                                  const Landmarks& noise_landmarks) const {
  if (form == kUsualForm) return usual_sources_;
  return sources_of(zones_, [&](std::size_t /*index*/, const ToneModel& tone) {
    return Source(tone, form, landmarks, noise_landmarks);
  });
}

std::vector<node::Fact> InstrumentModel::describe() const {
  std::set<double> keys, velocities;
  double seconds = 0;
  for (const Zone& zone : zones_) {
    keys.insert(zone.place.key - transposition_);
    velocities.insert(zone.place.velocity);
    seconds += zone.tone.outline.timing.length;
  }
  return {{"structure", "instrument"},
          {"notes", static_cast<double>(zones_.size())},
          {"keys", std::vector(keys.begin(), keys.end())},
          {"velocities", std::vector(velocities.begin(), velocities.end())},
          {"transposition_semitones", static_cast<double>(transposition_)},
          {"decaying_notes", static_cast<double>(std::ranges::count_if(*usual_sources_, &Source::decays))},
          {"recorded_seconds", seconds}};
}

}  // namespace morph::tone
