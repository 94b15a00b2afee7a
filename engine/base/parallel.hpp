#pragma once

#include <cstddef>
#include <functional>

namespace morph {

// Calls `work` with every index below `count`, on this thread and a few more of its priority. The first exception stops
// them all, and is thrown here. Never on the audio thread.
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t index)>& work);

}  // namespace morph
