// The saved form of a body.
#include <algorithm>

#include "engine/files/archive.hpp"
#include "engine/nodes/body/model/body_model.hpp"

namespace morph::body {
namespace {

constexpr std::size_t kValuesPerMode = 3;

std::vector<double> read_values(const files::Archive& archive, std::string_view name, std::size_t count, double min,
                                double max) {
  std::vector<double> values = archive.doubles(name);
  if (values.size() != count || !std::ranges::all_of(values, [&](double x) { return x >= min && x <= max; })) {
    throw archive.corrupt(fmt::format("its {} is out of range", name));
  }
  return values;
}

analysis::PerOctave read_octaves(const files::Archive& archive, std::string_view name, double max) {
  analysis::PerOctave octaves;
  std::ranges::copy(read_values(archive, name, analysis::kOctaves, 0, max), octaves.begin());
  return octaves;
}

std::vector<Mode> read_modes(const files::Archive& archive) {
  const std::vector<double> values = archive.doubles("modes");
  if (values.size() % kValuesPerMode != 0 || values.size() > kMaxModes * kValuesPerMode) {
    throw archive.corrupt("its list of modes has the wrong length");
  }
  std::vector<Mode> modes;
  for (std::size_t i = 0; i < values.size(); i += kValuesPerMode) {
    const Mode mode{values[i], values[i + 1], values[i + 2]};
    const double below_hz = modes.empty() ? 10 : modes.back().hz;
    if (mode.hz <= below_hz || mode.hz > 20000 || mode.bandwidth_hz < Mode::kLeastBandwidthHz ||
        mode.bandwidth_hz > mode.hz || mode.gain < 1 || mode.gain > Mode::kMostGain) {
      throw archive.corrupt("one of its modes is out of range");
    }
    modes.push_back(mode);
  }
  return modes;
}

Reverb read_reverb(const files::Archive& archive) {
  const Reverb reverb{read_octaves(archive, "reverb_seconds", Reverb::kLongestSeconds),
                      read_octaves(archive, "reverb_level", Reverb::kMostLevel),
                      read_octaves(archive, "reverb_blur", Reverb::kMostBlur)};
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    if (reverb.level[octave] > 0 && reverb.seconds[octave] < Reverb::kShortestSeconds) {
      throw archive.corrupt("its reverberator has a level but no decay");
    }
  }
  return reverb;
}

}  // namespace

void BodyModel::save(const std::filesystem::path& file) const {
  files::ArchiveWriter archive("body", kFormatVersion);
  archive.put_number("order", form.order);
  archive.put_number("warp", form.warp);
  archive.put_number("zeros", form.zeros);
  archive.put_number("parts", form.parts);
  archive.put_number("reverb", form.reverb ? 1 : 0);
  archive.put_number("crossover_hz", form.crossover_hz);
  archive.put_doubles("spectrum", spectrum.density());
  archive.put_doubles("decay_seconds", decay.seconds);
  archive.put_doubles("late_share", decay.late_share);
  std::vector<double> values;
  for (const Mode& mode : modes) values.insert(values.end(), {mode.hz, mode.bandwidth_hz, mode.gain});
  archive.put_doubles("modes", values);
  archive.put_doubles("reverb_seconds", reverb.seconds);
  archive.put_doubles("reverb_level", reverb.level);
  archive.put_doubles("reverb_blur", reverb.blur);
  archive.put_number("length_seconds", length_seconds);
  archive.put_number("taps", taps);
  archive.put_number("delay_seconds", delay_seconds);
  archive.save(file);
}

BodyModel BodyModel::open(const files::Archive& archive) {
  BodyModel model;
  model.form = {.order = archive.whole("order", 1, kMaxOrder),
                .warp = archive.number("warp", kMinWarp, kMaxWarp),
                .zeros = archive.whole("zeros", 0, kMaxOrder),
                .parts = archive.whole("parts", 1, 2),
                .reverb = archive.whole("reverb", 0, 1) != 0,
                .crossover_hz = archive.number("crossover_hz", 0, 20000)};
  const std::vector<double> density = read_values(archive, "spectrum", Spectrum::kCells, 1e-20, 1e20);
  for (std::size_t cell = 0; cell < density.size(); ++cell) model.spectrum[cell] = density[cell];
  model.decay = {read_octaves(archive, "decay_seconds", Reverb::kLongestSeconds),
                 read_octaves(archive, "late_share", 1)};
  model.modes = read_modes(archive);
  model.reverb = read_reverb(archive);
  model.length_seconds = archive.number("length_seconds", 0, 600);
  model.taps = archive.whole("taps", 0, 1000);
  model.delay_seconds = archive.number("delay_seconds", -600, 600);
  return model;
}

}  // namespace morph::body
