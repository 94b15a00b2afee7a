#include "engine/nodes/tone/model/tone_file.hpp"

#include <algorithm>

#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/scales.hpp"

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

void put_outline(files::ArchiveWriter& archive, const std::string& prefix, const ToneModel& model) {
  archive.put_number(prefix + "structure", static_cast<int>(model.structure));
  archive.put_number(prefix + "pitch_hz", model.pitch_hz);
  archive.put_number(prefix + "inharmonicity", model.inharmonicity);
  archive.put_number(prefix + "top_hz", model.top_hz);
  archive.put_number(prefix + "hop_seconds", model.hop_seconds);
  archive.put_number(prefix + "attack_end", model.timing.attack_end);
  archive.put_number(prefix + "release_start", model.timing.release_start);
  archive.put_number(prefix + "length", model.timing.length);
  archive.put_number(prefix + "decay_db_per_second", model.timing.decay_db_per_second);
  archive.put_floats(prefix + "ratios", model.ratios);
  archive.put_floats(prefix + "phases", model.phases);
  archive.put_floats(prefix + "pitch_curve", model.pitch_curve);
  std::vector<float> foci;
  for (const Focus& band : model.focus) foci.insert(foci.end(), {band.centre, band.width});
  archive.put_floats(prefix + "focus", foci);
  put_table(archive, prefix + "envelope", model.envelope);
  put_table(archive, prefix + "noise_envelope", model.noise_envelope);
}

ToneModel read_outline(const files::Archive& archive, const std::string& prefix) {
  ToneModel model;
  model.structure =
      static_cast<Structure>(archive.whole(prefix + "structure", 0, static_cast<int>(Structure::kUnpitched)));
  model.pitch_hz = archive.number(prefix + "pitch_hz", 5, 2 * kTopHz);
  model.inharmonicity = archive.number(prefix + "inharmonicity", 0, 1);
  model.top_hz = archive.number(prefix + "top_hz", 5, 2 * kTopHz);
  model.hop_seconds = archive.number(prefix + "hop_seconds", 0.001, 1);
  model.timing.length = archive.number(prefix + "length", 1e-4, 601);
  model.timing.attack_end = archive.number(prefix + "attack_end", 1e-5, model.timing.length);
  model.timing.release_start =
      archive.number(prefix + "release_start", model.timing.attack_end, model.timing.length - 1e-5);
  model.timing.decay_db_per_second = archive.number(prefix + "decay_db_per_second", 0, 1e4);

  model.ratios = read_bounded(archive, prefix + "ratios", kLargestInterval);
  model.phases = read_bounded(archive, prefix + "phases", 1);
  model.pitch_curve = read_bounded(archive, prefix + "pitch_curve", kLargestInterval);
  const std::size_t partials = model.ratios.size();
  const std::size_t frames = model.frames();
  if (partials == 0 || partials > kMaxPartials || model.phases.size() != partials ||
      !std::ranges::is_sorted(model.ratios)) {
    throw archive.corrupt("its list of partials is not that of a tone");
  }
  if (static_cast<double>(frames) * model.hop_seconds < model.timing.length) {
    throw archive.corrupt("it has too few frames for its length");
  }
  const Table foci = read_table(archive, prefix + "focus", kFocusedBands, 2, 1);
  for (std::size_t band = 0; band < kFocusedBands; ++band) model.focus[band] = {foci[band][0], foci[band][1]};
  model.envelope = read_table(archive, prefix + "envelope", envelope_rows(frames), kCepstrumSize, kLargestLevel);
  model.noise_envelope =
      read_table(archive, prefix + "noise_envelope", envelope_rows(frames), kCepstrumSize, kLargestLevel);
  return model;
}

void ToneModel::save(const std::filesystem::path& file) const {
  files::ArchiveWriter archive("tone", kNoteFormat);
  put_outline(archive, "", *this);
  put_table(archive, "levels", levels);
  put_table(archive, "detunes", detunes);
  put_table(archive, "noise", noise);
  archive.save(file);
}

ToneModel ToneModel::open(const files::Archive& archive) {
  ToneModel model = read_outline(archive, "");
  model.levels = read_table(archive, "levels", model.frames(), model.ratios.size(), kLargestLevel);
  model.detunes = read_table(archive, "detunes", model.frames(), model.ratios.size(), kLargestInterval);
  model.noise = read_table(archive, "noise", model.frames(), kNoiseBands, kLargestLevel);
  return model;
}

}  // namespace morph::tone
