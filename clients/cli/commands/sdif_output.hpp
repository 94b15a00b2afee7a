// What morphctl fit and morph do when their output ends in .sdif. Throws Error.
#pragma once

#include <string>

#include "clients/cli/commands/model_files.hpp"
#include "clients/cli/commands/morph_files.hpp"

namespace morph::cli {

// In any letter case.
[[nodiscard]] bool names_sdif(const std::string& output);

void fit_to_sdif(const FitOptions& options);

// With steps, the output is a folder that gets 00.sdif, 01.sdif and so on.
void morph_to_sdif(const MorphOptions& options);

}  // namespace morph::cli
