#include "engine/instruments/sfz.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/sampler_chunk.hpp"
#include "engine/files/text_file.hpp"
#include "engine/instruments/fingerprint.hpp"
#include "engine/instruments/measurement.hpp"
#include "engine/instruments/sfz_paths.hpp"
#include "engine/instruments/sfz_regions.hpp"

namespace morph::instruments {
namespace {

namespace fs = std::filesystem;

// A region whose sample is there.
struct Zone {
  SfzRegion region;
  fs::path file;
  int key = 0;
  std::array<double, 2> velocities{};

  // The pitch that the mapping implies for the sample.
  [[nodiscard]] double pitch() const {
    const double center = region.keytrack == 0 ? (region.lokey + region.hikey) / 2 : region.keycenter;
    return center + region.key_offset - region.transpose - region.tune / 100;
  }

  [[nodiscard]] int velocity() const {
    if (velocities[0] <= 1 && velocities[1] >= 127) return kUsualVelocity;
    return std::max(1, static_cast<int>(std::round((velocities[0] + velocities[1]) / 2)));
  }

  // Of zones that stand for one note the lowest is taken: the first of a round robin, and one that plays its own key
  // before one that a neighbour borrows.
  [[nodiscard]] auto rank() const {
    const bool is_borrowed = region.keycenter < region.lokey || region.keycenter > region.hikey;
    return std::tuple(region.seq_position, region.lorand, is_borrowed);
  }
};

struct Mapping {
  std::vector<Zone> zones;
  std::vector<std::string> warnings;
  std::vector<std::string> passed_over;
  std::string fingerprint;
};

std::vector<SfzRegion> read_regions(const fs::path& file, SfzPaths& paths, Mapping& mapping) {
  const auto read = [&](const fs::path& path) {
    std::error_code ignored;
    mapping.fingerprint += fingerprint_of(path);
    return std::make_shared<const SfzFile>(SfzFile{fs::weakly_canonical(path, ignored), files::read_text(path)});
  };
  const auto include = [&](const std::string& name, const SfzPlace& place) -> std::shared_ptr<const SfzFile> {
    const fs::path path = paths.find(name, place);
    try {
      return read(path);
    } catch (const Error& error) {
      if (error.code() == ErrorCode::kNotFound) return nullptr;
      throw Error(error.code(), "{}: {}", place.text(), error.what());
    }
  };
  SfzWarnings warnings;
  std::vector<SfzRegion> regions = read_sfz_regions(read(file), include, warnings);
  mapping.warnings = warnings.all();
  return regions;
}

std::vector<Zone> find_samples(std::vector<SfzRegion> regions, SfzPaths& paths, Mapping& mapping) {
  constexpr std::size_t kMostSamples = 16 * kMaxNotes;  // Room for round robins and microphones.
  std::map<std::string, std::optional<fs::path>> samples;
  std::vector<Zone> zones;
  for (SfzRegion& region : regions) {
    const std::string name = (region.default_path ? *region.default_path : "") + *region.sample;
    const auto [sample, is_new] = samples.try_emplace(name);
    if (samples.size() > kMostSamples) {
      throw Error(ErrorCode::kLimit, "{}: there are more samples than the limit of {}", region.place.text(),
                  kMostSamples);
    }
    if (is_new) {
      const fs::path file = paths.find(name, region.place);
      mapping.fingerprint += fingerprint_of(file);
      std::error_code ignored;
      if (fs::exists(file, ignored)) {
        sample->second = file;
      } else {
        mapping.warnings.push_back(fmt::format("{}: there is no sample {}", region.place.text(), in_quotes(name)));
      }
    }
    if (!sample->second) continue;
    if (region.keycenter_from_sample) region.keycenter = files::read_sampler_chunk(*sample->second).key.value_or(60);
    Zone zone{.region = region, .file = *sample->second, .velocities = region.velocities()};
    // Tuning of under a semitone corrects the sample, and does not make it another key's.
    zone.key = static_cast<int>(std::clamp(std::round(zone.pitch() + std::fmod(region.tune, 100) / 100), 0.0, 127.0));
    zones.push_back(std::move(zone));
  }
  return zones;
}

// Layers that play one sample through different filters or gains are one recording. Each gets the range of all.
void join_layers(std::vector<Zone>& zones) {
  std::map<std::tuple<int, fs::path, double>, std::array<double, 2>> ranges;
  const auto range_of = [&](const Zone& zone) -> std::array<double, 2>& {
    return ranges.try_emplace({zone.key, zone.file, zone.region.offset}, zone.velocities).first->second;
  };
  for (const Zone& zone : zones) {
    std::array<double, 2>& range = range_of(zone);
    range = {std::min(range[0], zone.velocities[0]), std::max(range[1], zone.velocities[1])};
  }
  for (Zone& zone : zones) zone.velocities = range_of(zone);
}

void choose_zones(std::vector<Zone> zones, Mapping& mapping) {
  join_layers(zones);
  std::ranges::stable_sort(zones, {}, &Zone::rank);
  std::set<std::pair<int, int>> taken;
  std::set<fs::path> listed;
  for (const Zone& zone : zones) {
    if (!taken.emplace(zone.key, zone.velocity()).second) continue;
    if (taken.size() > kMaxNotes) {
      throw Error(ErrorCode::kLimit, "{}: there are more notes than the limit of {}", zone.region.place.text(),
                  kMaxNotes);
    }
    mapping.zones.push_back(zone);
    listed.insert(zone.file);
  }
  for (const Zone& zone : zones) {
    if (!listed.insert(zone.file).second) continue;
    mapping.passed_over.push_back(in_quotes(zone.file.string()) + " has the key and dynamic of another sample");
  }
  std::ranges::sort(mapping.zones, {}, [](const Zone& zone) { return std::pair(zone.key, zone.velocity()); });
}

// A level that follows the square of the velocity, as far as amp_veltrack lets it.
double velocity_gain_of(const Zone& zone) {
  const double curve = std::pow(zone.velocity() / 127.0, 2);
  const double track = zone.region.veltrack / 100;
  return track >= 0 ? 1 - track * (1 - curve) : 1 + track * curve;
}

Note note_of(const Zone& zone, std::optional<int> channel) {
  const SfzRegion& region = zone.region;
  const double rate = files::Decoder(zone.file).sample_rate();
  files::Selection part{.channel = channel, .start_seconds = region.offset / rate};
  if (region.end > 0.0) part.end_seconds = (*region.end + 1) / rate;
  if (part.end_seconds && part.end_seconds <= part.start_seconds) {
    throw Error(ErrorCode::kBadFile, "the end of {} comes before its offset", in_quotes(zone.file.string()));
  }
  const double db = region.volume + region.group_volume + region.master_volume + region.global_volume;
  Note note{.name = in_quotes(zone.file.string()),
            .key = zone.key,
            .velocity = zone.velocity(),
            .pitch = zone.pitch(),
            .gain = std::pow(10, db / 20) * region.amplitude / 100,
            .velocity_gain = velocity_gain_of(zone),
            .recording = [recording = files::Recording(zone.file, part)] { return recording; }};

  const files::SamplerChunk chunk = files::read_sampler_chunk(zone.file);
  const double start = std::max(region.loop_start.value_or(chunk.loop_start), region.offset);
  double end = region.loop_end > 0.0 ? *region.loop_end + 1 : chunk.loop_end;
  if (region.end > 0.0) end = std::min(end, *region.end + 1);
  if (region.may_loop && end > start) note.loop = Loop{(start - region.offset) / rate, (end - region.offset) / rate};
  return note;
}

Instrument open_sfz(const Mapping& mapping, std::string_view name, std::optional<int> channel,
                    const Progress& progress) {
  Instrument instrument{.warnings = mapping.warnings, .passed_over = mapping.passed_over};
  for (const Zone& zone : mapping.zones) {
    try {
      instrument.notes.push_back(note_of(zone, channel));
    } catch (const Error& error) {
      instrument.warnings.push_back(fmt::format("{}: {}", zone.region.place.text(), error.what()));
    }
  }
  measure_mapped_notes(instrument, Noises::kPassOver, progress);
  finish(instrument, name);
  return instrument;
}

}  // namespace

Source sfz_source(const fs::path& file, const ReadGuard& may_read, std::optional<int> channel) {
  SfzPaths paths(file, may_read);
  Mapping mapping{.fingerprint = fmt::format("sfz, channel {}\n", channel.value_or(0))};
  choose_zones(find_samples(read_regions(file, paths, mapping), paths, mapping), mapping);
  const std::string name = in_quotes(file.string());
  return {name, mapping.fingerprint,
          [=](const Progress& progress) { return open_sfz(mapping, name, channel, progress); }};
}

}  // namespace morph::instruments
