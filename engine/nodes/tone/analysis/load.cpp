#include "engine/nodes/tone/analysis/load.hpp"

#include <array>

#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/files/mono_recording.hpp"
#include "engine/node/saved_model.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"

namespace morph::tone {
namespace {

constexpr std::array kOptions{
    node::channel_option("all, mixed"),
    node::kStartOption,
    node::kEndOption,
    node::OptionSpec{.name = "pitch",
                     .min = 20,
                     .max = 8000,
                     .usual = "measured",
                     .description = "Roughly the note's pitch in Hz; for a bell, exactly the pitch that it stands for"},
};

}  // namespace

std::span<const node::OptionSpec> load_options() { return kOptions; }

node::LoadedModel load_tone(const std::filesystem::path& file, const node::LoadOptions& options) {
  if (files::is_archive(file))
    return node::saved_model(std::make_shared<ToneModel>(ToneModel::open(file)), file, options);

  files::MonoRecording recording = files::read_mono(file, {.channel = options.whole("channel"),
                                                           .start_seconds = options.number("start"),
                                                           .end_seconds = options.number("end")});
  Analysis analysis = analyse(recording.samples, recording.sample_rate, options.number("pitch"));
  for (const std::string& doubt : analysis.doubts) recording.warnings.push_back(in_quotes(file.string()) + " " + doubt);
  return {std::make_shared<ToneModel>(std::move(analysis.model)), std::move(recording.warnings)};
}

}  // namespace morph::tone
