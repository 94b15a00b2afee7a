// A string model as a YAML file that people edit. Throws Error. Never on the audio thread.
#pragma once

#include <filesystem>
#include <string>

#include "engine/nodes/string/model/physics.hpp"

namespace morph::string {

// Every field must be there. A refusal names the file, the field and, if the field is there, its line.
[[nodiscard]] Physics read_model(const std::filesystem::path& file);

// Text that `read_model` turns into exactly the same numbers.
[[nodiscard]] std::string format_model(const Physics& physics);

}  // namespace morph::string
