// From a folder, an SFZ file or a SoundFont to a model. It reports its progress, and throws Error. Loaders.
#pragma once

#include "engine/instruments/instrument.hpp"
#include "engine/node/model.hpp"

namespace morph::tone {

enum class InstrumentLevel { kAsRecorded, kStandard };

// A note that cannot be read gives a warning, and the rest load.
[[nodiscard]] node::LoadedModel analyse_instrument(const instruments::Source& source, InstrumentLevel level);

}  // namespace morph::tone
