// The saved form of a tone.
#include <algorithm>

#include "engine/files/archive.hpp"
#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/scales.hpp"
#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {
namespace {

// Bounds on stored logarithms, far outside what analysis gives, within which their exponentials are finite.
constexpr float kLargestLevel = 40;
constexpr float kLargestInterval = 10;

void put_table(files::ArchiveWriter& archive, std::string_view name, const Table& table) {
  std::vector<float> values;
  values.reserve(table.rows() * table.columns());
  for (std::size_t row = 0; row < table.rows(); ++row)
    values.insert(values.end(), table[row].begin(), table[row].end());
  archive.put_floats(name, values);
}

std::vector<float> read_bounded(const files::Archive& archive, std::string_view name, float largest) {
  std::vector<float> values = archive.floats(name);
  if (std::ranges::any_of(values, [&](float value) { return std::abs(value) > largest; })) {
    throw archive.corrupt(fmt::format("a value in its {} is out of range", name));
  }
  return values;
}

Table read_table(const files::Archive& archive, std::string_view name, std::size_t rows, std::size_t columns,
                 float largest) {
  const std::vector<float> values = read_bounded(archive, name, largest);
  if (values.size() != rows * columns) throw archive.corrupt(fmt::format("its table of {} has the wrong size", name));
  Table table(rows, columns);
  for (std::size_t row = 0; row < rows; ++row) std::copy_n(&values[row * columns], columns, table[row].begin());
  return table;
}

}  // namespace

void ToneModel::save(const std::filesystem::path& file) const {
  files::ArchiveWriter archive("tone", kFormatVersion);
  archive.put_number("structure", static_cast<int>(structure));
  archive.put_number("pitch_hz", pitch_hz);
  archive.put_number("inharmonicity", inharmonicity);
  archive.put_number("top_hz", top_hz);
  archive.put_number("hop_seconds", hop_seconds);
  archive.put_number("attack_end", timing.attack_end);
  archive.put_number("release_start", timing.release_start);
  archive.put_number("length", timing.length);
  archive.put_number("decay_db_per_second", timing.decay_db_per_second);
  archive.put_floats("ratios", ratios);
  archive.put_floats("phases", phases);
  archive.put_floats("pitch_curve", pitch_curve);
  put_table(archive, "levels", levels);
  put_table(archive, "detunes", detunes);
  put_table(archive, "noise", noise);
  std::vector<float> foci;
  for (const Focus& band : focus) foci.insert(foci.end(), {band.centre, band.width});
  archive.put_floats("focus", foci);
  put_table(archive, "envelope", envelope);
  put_table(archive, "noise_envelope", noise_envelope);
  archive.save(file);
}

ToneModel ToneModel::open(const files::Archive& archive) {
  ToneModel model;
  model.structure = static_cast<Structure>(archive.whole("structure", 0, static_cast<int>(Structure::kUnpitched)));
  model.pitch_hz = archive.number("pitch_hz", 5, 2 * kTopHz);
  model.inharmonicity = archive.number("inharmonicity", 0, 1);
  model.top_hz = archive.number("top_hz", 5, 2 * kTopHz);
  model.hop_seconds = archive.number("hop_seconds", 0.001, 1);
  model.timing.length = archive.number("length", 1e-4, 601);
  model.timing.attack_end = archive.number("attack_end", 1e-5, model.timing.length);
  model.timing.release_start = archive.number("release_start", model.timing.attack_end, model.timing.length - 1e-5);
  model.timing.decay_db_per_second = archive.number("decay_db_per_second", 0, 1e4);

  model.ratios = read_bounded(archive, "ratios", kLargestInterval);
  model.phases = read_bounded(archive, "phases", 1);
  model.pitch_curve = read_bounded(archive, "pitch_curve", kLargestInterval);
  const std::size_t partials = model.ratios.size();
  const std::size_t frames = model.frames();
  if (partials == 0 || partials > kMaxPartials || model.phases.size() != partials ||
      !std::ranges::is_sorted(model.ratios)) {
    throw archive.corrupt("its list of partials is not that of a tone");
  }
  if (static_cast<double>(frames) * model.hop_seconds < model.timing.length) {
    throw archive.corrupt("it has too few frames for its length");
  }
  model.levels = read_table(archive, "levels", frames, partials, kLargestLevel);
  model.detunes = read_table(archive, "detunes", frames, partials, kLargestInterval);
  model.noise = read_table(archive, "noise", frames, kNoiseBands, kLargestLevel);
  const Table foci = read_table(archive, "focus", kFocusedBands, 2, 1);
  for (std::size_t band = 0; band < kFocusedBands; ++band) model.focus[band] = {foci[band][0], foci[band][1]};
  model.envelope = read_table(archive, "envelope", envelope_rows(frames), kCepstrumSize, kLargestLevel);
  model.noise_envelope = read_table(archive, "noise_envelope", envelope_rows(frames), kCepstrumSize, kLargestLevel);
  return model;
}

}  // namespace morph::tone
