#include "engine/nodes/tone/analysis/load.hpp"

#include <array>

#include "engine/base/words.hpp"
#include "engine/node/read_note.hpp"
#include "engine/node/wrong_kind.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/instrument/instrument_analysis.hpp"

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
    node::kProgramOption,
    node::kBankOption,
};

}  // namespace

std::span<const node::OptionSpec> load_options() { return kOptions; }

node::LoadedModel analyse_sounds(const node::Sounds& sounds, const node::LoadOptions& options) {
  if (sounds.instrument) {
    node::LoadedModel loaded = analyse_instrument(*sounds.instrument, InstrumentLevel::kAsRecorded);
    if (options.number("pitch")) {
      loaded.warnings.push_back("pitch is for a single recording, and is ignored for " + sounds.instrument->name);
    }
    return loaded;
  }
  const files::Recording& source = sounds.recordings.front();
  files::MonoRecording recording = node::read_note(source);
  Analysis analysis = analyse(recording.samples, recording.sample_rate, options.number("pitch"));
  // Whoever gives a pitch means the sound as a note.
  if (const auto warning = options.number("pitch")
                               ? std::nullopt
                               : node::wrong_kind_warning(node::Expected::kNote, source.name(), recording.samples,
                                                          recording.sample_rate)) {
    recording.warnings.push_back(*warning);
    analysis.doubts.clear();  // They would blame something else.
  }
  for (const std::string& doubt : analysis.doubts) recording.warnings.push_back(in_quotes(source.name()) + " " + doubt);
  return {std::make_shared<ToneModel>(std::move(analysis.model)), std::move(recording.warnings)};
}

}  // namespace morph::tone
