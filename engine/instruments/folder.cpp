#include "engine/instruments/folder.hpp"

#include <algorithm>
#include <set>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/sampler_chunk.hpp"
#include "engine/instruments/fingerprint.hpp"
#include "engine/instruments/read_guard.hpp"
#include "engine/instruments/takes.hpp"

namespace morph::instruments {
namespace {

namespace fs = std::filesystem;

// Room for a picture or an editor's side file beside every note.
constexpr std::size_t kMostEntries = 4 * kMaxNotes;

struct Listing {
  fs::path folder;
  std::vector<fs::path> files;  // Relative to it, in order.
  std::vector<std::string> warnings;
};

Error too_many(const fs::path& folder, std::string_view what, std::size_t limit) {
  return {ErrorCode::kLimit, "{} holds more than the limit of {} {}; name the folder of one instrument",
          in_quotes(folder.string()), limit, what};
}

Listing list_files(const fs::path& folder, const ReadGuard& may_read) {
  Listing listing{folder};
  std::vector<fs::path> folders{fs::path()};
  std::set<fs::path> seen;  // A link may lead back up.
  std::size_t entries = 0;
  for (std::size_t next = 0; next < folders.size(); ++next) {
    const fs::path inner = folders[next];
    std::error_code error;
    std::error_code ignored;
    if (!seen.insert(fs::weakly_canonical(folder / inner, ignored)).second) continue;
    for (fs::directory_iterator entry(folder / inner, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      if (++entries > kMostEntries) throw too_many(folder, "files", kMostEntries);
      const fs::path name = entry->path().filename();
      if (name.native().starts_with('.') || name == "__MACOSX") continue;
      check_access(may_read, entry->path(), (inner / name).string(), in_quotes(folder.string()));
      (entry->is_directory(ignored) ? folders : listing.files).push_back(inner / name);
    }
    if (error) {
      listing.warnings.push_back(
          fmt::format("{} cannot be read: {}", in_quotes((folder / inner).string()), error.message()));
    }
    std::sort(folders.begin() + static_cast<std::ptrdiff_t>(next) + 1, folders.end());
  }
  std::ranges::sort(listing.files);
  return listing;
}

// A file that cannot be read is worth a warning only if it was meant to be sound.
bool is_named_as_audio(const fs::path& file) {
  const std::set<std::string> extensions{".wav", ".wave", ".w64", ".aif",  ".aiff", ".aifc", ".caf", ".au", ".flac",
                                         ".ogg", ".oga",  ".mp3", ".opus", ".m4a",  ".aac",  ".wma", ".wv"};
  return extensions.contains(in_lower_case(file.extension().string()));
}

std::vector<fs::path> audio_files_in(const Listing& listing, Instrument& instrument) {
  std::vector<fs::path> audio;
  for (const fs::path& file : listing.files) {
    try {
      if (!is_named_as_audio(file)) files::Decoder{listing.folder / file};
      audio.push_back(file);
    } catch (const Error&) {
      instrument.passed_over.push_back(in_quotes((listing.folder / file).string()) + " is not audio");
    }
  }
  // If all are so named, the noise is the instrument.
  const auto is_noise = [](const fs::path& file) { return names_a_noise(file.string()); };
  if (!std::ranges::all_of(audio, is_noise)) {
    for (const fs::path& file : audio) {
      if (!is_noise(file)) continue;
      instrument.passed_over.push_back(in_quotes((listing.folder / file).string()) + " is named as a release or noise");
    }
    std::erase_if(audio, is_noise);
  }
  if (audio.size() > kMaxNotes) throw too_many(listing.folder, "notes", kMaxNotes);
  return audio;
}

Take read_take(const fs::path& folder, const fs::path& file, std::optional<int> channel) {
  const files::Recording recording(folder / file, {.channel = channel});
  Take take{.clues = clues_in(file.stem().string()), .measured = measure_note(recording)};
  take.note.name = in_quotes(recording.name());
  take.note.recording = [recording] { return files::Recording(recording); };
  // Dynamics are often kept in folders of their own, and now and then keys are.
  const NameClues outer = clues_in(file.parent_path().string());
  for (const auto clue : {&NameClues::key, &NameClues::velocity, &NameClues::layer}) {
    if (!(take.clues.*clue)) take.clues.*clue = outer.*clue;
  }
  const files::SamplerChunk chunk = files::read_sampler_chunk(folder / file);
  take.chunk_key = chunk.key;
  if (chunk.loop_end > chunk.loop_start) {
    take.note.loop = Loop{chunk.loop_start / chunk.sample_rate, chunk.loop_end / chunk.sample_rate};
  }
  return take;
}

Instrument open_folder(const Listing& listing, std::optional<int> channel, const Progress& progress) {
  Instrument instrument{.warnings = listing.warnings};
  const std::vector<fs::path> audio = audio_files_in(listing, instrument);
  std::vector<Take> takes;
  for (std::size_t i = 0; i < audio.size(); ++i) {
    if (progress) progress(i, audio.size());
    try {
      takes.push_back(read_take(listing.folder, audio[i], channel));
    } catch (const Error& error) {
      instrument.warnings.emplace_back(error.what());
    }
  }
  if (progress) progress(audio.size(), audio.size());
  assign_keys(takes, instrument);
  assign_velocities(std::move(takes), instrument);
  finish(instrument, in_quotes(listing.folder.string()));
  return instrument;
}

}  // namespace

Source folder_source(const fs::path& folder, const ReadGuard& may_read, std::optional<int> channel) {
  const Listing listing = list_files(folder, may_read);
  std::string fingerprint = fmt::format("folder, channel {}\n", channel.value_or(0));
  for (const fs::path& file : listing.files) fingerprint += file.string() + ": " + fingerprint_of(folder / file);
  return {in_quotes(folder.string()), std::move(fingerprint),
          [=](const Progress& progress) { return open_folder(listing, channel, progress); }};
}

}  // namespace morph::instruments
