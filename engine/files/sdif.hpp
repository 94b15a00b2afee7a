// Sinusoidal tracks in the Sound Description Interchange Format, version 3 (http://cnmat.org/SDIF/Spec.html).
// Everything here throws Error, and none of it runs on the audio thread.
//
// Numbers are big-endian, and every matrix is padded to a multiple of 8 bytes.
//
//   "SDIF"   i32 size of the rest   i32 format version   i32 version of the standard types
//   frames, each:     type   i32 size of the rest   f64 seconds   i32 stream   i32 count of matrices
//   matrices, each:   type   i32 data type, whose low byte is its width   i32 rows   i32 columns   values by row
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace morph::files {

struct SdifPoint {
  double seconds = 0;
  float hz = 0;
  float amplitude = 0;  // Linear, and never negative.
  float phase = 0;      // Of a cosine, in radians.
  float noise = 0;      // Loris's bandwidth: the share of the power that is noise.

  bool operator==(const SdifPoint&) const = default;
};

using SdifTrack = std::vector<SdifPoint>;  // At least one point, in order of time.

struct SdifContent {
  std::vector<SdifTrack> tracks;  // At least one, from all streams, in order of birth.
  std::vector<std::string> warnings;
};

// Whether the file starts as an SDIF file does. Throws if it cannot be read at all.
[[nodiscard]] bool is_sdif(const std::filesystem::path& path);

// Takes the 1TRC, 1HRM and RBEP matrices and the notes of 1MRK frames, and names in a warning what it skips. Its memory
// follows the bytes that are there, never a count that they claim. `name` stands for the file in messages.
[[nodiscard]] SdifContent parse_sdif(std::string_view bytes, std::string_view name);
[[nodiscard]] SdifContent read_sdif(const std::filesystem::path& path);

// One stream of 1TRC frames, one for each time that a point has. The format ends a track at the first frame that lacks
// it, so tracks that overlap must share their times.
[[nodiscard]] std::string sdif_bytes(std::span<const SdifTrack> tracks);
void write_sdif(const std::filesystem::path& path, std::span<const SdifTrack> tracks);

}  // namespace morph::files
