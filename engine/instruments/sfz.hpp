// An SFZ file as an instrument. Throws Error. Never on the audio thread.
#pragma once

#include "engine/instruments/instrument.hpp"

namespace morph::instruments {

[[nodiscard]] Source sfz_source(const std::filesystem::path& file, const ReadGuard& may_read = {},
                                std::optional<int> channel = {});

}  // namespace morph::instruments
