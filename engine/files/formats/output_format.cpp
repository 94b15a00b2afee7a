#include "engine/files/formats/output_format.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::files {
namespace {

constexpr std::array kOpusRates{8000, 12000, 16000, 24000, 48000};
constexpr std::array kMp3Rates{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};

// Unlike its WAV writer, libsndfile's RF64 writer adds no PEAK chunk, which would hold the time of day.
constexpr OutputFormat kWavOutput{"WAV", SF_FORMAT_RF64 | SF_FORMAT_FLOAT};
constexpr OutputFormat kAiffOutput{"AIFF", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, false};
constexpr OutputFormat kAuOutput{"AU", SF_FORMAT_AU | SF_FORMAT_FLOAT};
constexpr OutputFormat kVorbisOutput{"Ogg Vorbis", SF_FORMAT_OGG | SF_FORMAT_VORBIS, false, 255, {}, 192000};

struct NamedOutput {
  std::string_view extension;
  OutputFormat format;
};

constexpr auto kNamedOutputs = std::to_array<NamedOutput>({
    {".wav", kWavOutput},
    {".flac", {"FLAC", SF_FORMAT_FLAC | SF_FORMAT_PCM_24, false, 8, {}, 655350}},
    {".aiff", kAiffOutput},
    {".aif", kAiffOutput},
    {".aifc", {"AIFF-C", SF_FORMAT_AIFF | SF_FORMAT_FLOAT}},
    {".caf", {"CAF", SF_FORMAT_CAF | SF_FORMAT_FLOAT}},
    {".w64", {"Wave64", SF_FORMAT_W64 | SF_FORMAT_FLOAT}},
    {".au", kAuOutput},
    {".snd", kAuOutput},
    {".ogg", kVorbisOutput},
    {".oga", kVorbisOutput},
    {".opus", {"Opus", SF_FORMAT_OGG | SF_FORMAT_OPUS, false, 255, kOpusRates}},
    {".mp3", {"MP3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, false, 2, kMp3Rates}},
});

constexpr auto kUnwritableExtensions = std::to_array<std::string_view>(
    {".3gp", ".aac", ".ac3", ".alac", ".amr",  ".ape", ".asf", ".avi", ".dff", ".dsf",  ".dts", ".flv", ".gsm",
     ".m4a", ".m4b", ".m4r", ".mid",  ".midi", ".mka", ".mkv", ".mov", ".mp1", ".mp2",  ".mp4", ".mpc", ".ogv",
     ".pcm", ".ra",  ".raw", ".sd2",  ".sf2",  ".sfz", ".spx", ".tta", ".voc", ".webm", ".wma", ".wv"});

const OutputFormat* writable_format(std::string_view extension) {
  const auto named =
      std::ranges::find_if(kNamedOutputs, [&](const NamedOutput& one) { return same_word(one.extension, extension); });
  return named == kNamedOutputs.end() ? nullptr : &named->format;
}

bool is_unwritable(std::string_view extension) {
  return std::ranges::any_of(kUnwritableExtensions, [&](std::string_view one) { return same_word(one, extension); });
}

}  // namespace

const OutputFormat& wav_format() noexcept { return kWavOutput; }

bool names_audio_format(const std::filesystem::path& path) {
  const std::string extension = path.extension();
  return writable_format(extension) != nullptr || is_unwritable(extension);
}

const OutputFormat& output_format(const std::filesystem::path& path, std::size_t channels, double sample_rate) {
  const std::string extension = path.extension(), name = in_quotes(path.string());
  if (is_unwritable(extension) || same_word(extension, ".sdif")) {
    std::string format = extension.substr(1);
    for (char& letter : format) letter = letter >= 'a' ? static_cast<char>(letter - 'a' + 'A') : letter;
    throw Error(
        ErrorCode::kBadArgument,
        "{} names {}, in which audio cannot be written; use .wav, .flac, .aiff, .caf, .w64, .au, .ogg, .opus or "
        ".mp3, and convert that if need be",
        name, format);
  }
  const OutputFormat* format = writable_format(extension);
  if (format == nullptr) return kWavOutput;
  if (channels > format->most_channels) {
    throw Error(ErrorCode::kBadArgument, "{} would have {} channels, and {} holds at most {}; use .wav", name, channels,
                format->name, format->most_channels);
  }
  const auto rate = std::lround(sample_rate);
  const auto rates = format->sample_rates;
  if (rates.empty() ? rate > format->highest_rate : std::ranges::count(rates, rate) == 0) {
    throw Error(ErrorCode::kBadArgument, "{} would be at {} Hz, and {} takes {} Hz; choose such a rate, or use .wav",
                name, rate, format->name,
                rates.empty() ? fmt::format("up to {}", format->highest_rate)
                              : fmt::format("one of {}", fmt::join(rates, ", ")));
  }
  return *format;
}

}  // namespace morph::files
