#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "engine/files/audio_file.hpp"

namespace morph::files {

// A chosen part of a recorded sound, which is in a file or in memory. Nothing is read until it is asked for, and then
// any fault is an Error that names the recording. Never on the audio thread.
class Recording {
 public:
  explicit Recording(const std::filesystem::path& file, const Selection& part = {}) : name_(file), part_(part) {}

  // `audio` has at least one frame, and only finite samples.
  Recording(std::string name, std::shared_ptr<const Audio> audio, const Selection& part = {})
      : name_(std::move(name)), audio_(std::move(audio)), part_(part) {}

  // For messages: the file's path, or what it was called.
  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  [[nodiscard]] const Selection& part() const noexcept { return part_; }

  // Of the whole recording, whichever are chosen.
  [[nodiscard]] std::size_t channels() const;

  // Whether both are parts of one recording.
  [[nodiscard]] bool has_source_of(const Recording& other) const;

  [[nodiscard]] Audio read() const { return read(part_); }
  [[nodiscard]] Audio read(const Selection& other_part) const;

 private:
  std::string name_;
  std::shared_ptr<const Audio> audio_;  // Null for a file.
  Selection part_;
};

}  // namespace morph::files
