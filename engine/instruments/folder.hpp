// A folder of recorded notes as an instrument. Throws Error. Never on the audio thread.
#pragma once

#include "engine/instruments/instrument.hpp"

namespace morph::instruments {

[[nodiscard]] Source folder_source(const std::filesystem::path& folder, const ReadGuard& may_read = {},
                                   std::optional<int> channel = {});

}  // namespace morph::instruments
