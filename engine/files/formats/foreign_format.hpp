// Formats that people take for audio files, and that are not read as such. Throws Error. Never on the audio thread.
#pragma once

#include "engine/files/input_file.hpp"

namespace morph::files {

// If the content shows the file to be in such a format, throws an Error that names the format and the way out.
void refuse_foreign_format(const InputFile& file);

}  // namespace morph::files
