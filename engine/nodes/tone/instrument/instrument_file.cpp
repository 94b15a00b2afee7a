// The saved form of an instrument. The fields of note N start with "N/", and its packed tables are fields of bytes.
#include <algorithm>

#include "engine/instruments/instrument.hpp"
#include "engine/nodes/tone/instrument/instrument_model.hpp"
#include "engine/nodes/tone/model/tone_file.hpp"

namespace morph::tone {
namespace {

constexpr int kMostTransposition = 127;

std::string prefix_of(std::size_t note) { return fmt::format("{}/", note); }

void put_cells(files::ArchiveWriter& archive, const std::string& name, std::span<const std::int16_t> cells) {
  archive.put_text(name, {reinterpret_cast<const char*>(cells.data()), cells.size_bytes()});
}

PackedTone::Cells read_cells(const files::Archive& archive, const std::string& name, std::size_t count) {
  const std::string bytes = archive.text(name);
  if (bytes.size() != count * sizeof(std::int16_t)) {
    throw archive.corrupt(fmt::format("its table {} has the wrong size", name));
  }
  PackedTone::Cells cells(count);
  std::ranges::copy(bytes, reinterpret_cast<char*>(cells.data()));
  return cells;
}

Zone read_zone(const files::Archive& archive, const std::string& prefix) {
  Zone zone{.place = {archive.whole(prefix + "key", -kMostTransposition, 127 + kMostTransposition),
                      archive.whole(prefix + "velocity", 1, 127)},
            .gain = static_cast<float>(archive.number(prefix + "gain", -kMostZoneGain, kMostZoneGain)),
            .tone = {read_outline(archive, prefix)}};
  const std::size_t frames = zone.tone.outline.frames();
  const std::size_t partials = zone.tone.outline.ratios.size();
  zone.tone.levels = read_cells(archive, prefix + "levels", frames * partials);
  zone.tone.detunes = read_cells(archive, prefix + "detunes", frames * partials);
  zone.tone.noise = read_cells(archive, prefix + "noise", frames * kNoiseBands);
  return zone;
}

}  // namespace

void InstrumentModel::save(const std::filesystem::path& file) const {
  files::ArchiveWriter archive("tone", kInstrumentFormat);
  archive.put_number("notes", static_cast<double>(zones_.size()));
  archive.put_number("transposition", transposition_);
  for (std::size_t note = 0; note < zones_.size(); ++note) {
    const Zone& zone = zones_[note];
    const std::string prefix = prefix_of(note);
    archive.put_number(prefix + "key", zone.place.key);
    archive.put_number(prefix + "velocity", zone.place.velocity);
    archive.put_number(prefix + "gain", zone.gain);
    put_outline(archive, prefix, zone.tone.outline);
    put_cells(archive, prefix + "levels", zone.tone.levels);
    put_cells(archive, prefix + "detunes", zone.tone.detunes);
    put_cells(archive, prefix + "noise", zone.tone.noise);
  }
  archive.save(file);
}

InstrumentModel InstrumentModel::open(const files::Archive& archive) {
  const auto count = static_cast<std::size_t>(archive.whole("notes", 1, instruments::kMaxNotes));
  std::vector<Zone> zones;
  for (std::size_t note = 0; note < count; ++note) {
    zones.push_back(read_zone(archive, prefix_of(note)));
    if (note > 0 && zones[note].place <= zones[note - 1].place) throw archive.corrupt("its notes are out of order");
  }
  return {std::move(zones), archive.whole("transposition", -kMostTransposition, kMostTransposition)};
}

}  // namespace morph::tone
