#include <cmath>

#include "engine/base/error.hpp"
#include "engine/files/text_file.hpp"
#include "engine/instruments/note_names.hpp"
#include "engine/instruments/sfz_regions.hpp"
#include "tests/fuzz/target.hpp"

namespace morph::fuzz {
namespace {

using instruments::SfzFile;

// The input is several files, parted by form feeds. An include finds one by its number, so no disk is touched.
std::vector<std::shared_ptr<const SfzFile>> sfz_files_in(std::string_view input) {
  std::vector<std::shared_ptr<const SfzFile>> parts;
  for (std::size_t first = 0; first <= input.size();) {
    const std::size_t end = std::min(input.find('\f', first), input.size());
    const std::string name = std::to_string(parts.size());
    parts.push_back(
        std::make_shared<SfzFile>(SfzFile{name, files::decode_text(input.substr(first, end - first), name)}));
    first = end + 1;
  }
  return parts;
}

bool run_sfz(std::string_view input) {
  instruments::SfzWarnings warnings;
  std::vector<instruments::SfzRegion> regions;
  try {
    const auto parts = sfz_files_in(input);
    const auto include = [&](const std::string& name, const instruments::SfzPlace& /*place*/) {
      const int number = instruments::whole_number(name).value_or(-1);
      return number >= 0 && number < std::ssize(parts) ? parts[number] : nullptr;
    };
    regions = instruments::read_sfz_regions(parts.front(), include, warnings);
  } catch (const Error& error) {
    return refused(error);
  }
  for (const instruments::SfzRegion& region : regions) {
    expect(region.sample && region.place.file && region.place.line > 0, "a region has a sample and a place");
    expect(std::abs(region.keycenter) <= 127 && std::isfinite(region.tune + region.volume + region.offset),
           "a region's numbers are in range");
    for (const double velocity : region.velocities()) expect(velocity >= 0 && velocity <= 127, "a velocity is MIDI's");
    const auto key = instruments::clues_in(*region.sample).key;
    expect(!key || (*key > 0 && *key < 144), "a name's key is near the keyboard");
  }
  for (const std::string& warning : warnings.all()) refused(std::runtime_error(warning));
  return !regions.empty();
}

std::vector<std::string> sfz_seeds() {
  return {
      "#define $E wav\n<control> default_path=a b\\ set_cc1=9 octave_offset=1\n<global> sw_default=c1 volume=-3\n"
      "<master> sw_last=24 /* x */ <group> locc1=2 hivel=90 group_label=soft #include \"1\"\f"
      "<region> sample=C#4 pp.$E key=c#4 tune=+5 seq_position=1 // y\r\n#include \"2\"\f"
      "<region> sample=b.wav pitch_keycenter=sample offset=9 end=99 loop_mode=loop_sustain loop_end=50 trigger=first"};
}

}  // namespace

Target sfz_target() { return {run_sfz, sfz_seeds}; }

}  // namespace morph::fuzz
