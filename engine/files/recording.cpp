#include "engine/files/recording.hpp"

namespace morph::files {

std::size_t Recording::channels() const { return audio_ ? audio_->channels.size() : Decoder(name_).channels(); }

bool Recording::has_source_of(const Recording& other) const {
  if (audio_ || other.audio_) return audio_ == other.audio_;
  std::error_code ignored;
  return std::filesystem::equivalent(name_, other.name_, ignored);
}

Audio Recording::read(const Selection& other_part) const {
  return audio_ ? select_audio(*audio_, name_, other_part) : read_audio(name_, other_part);
}

}  // namespace morph::files
