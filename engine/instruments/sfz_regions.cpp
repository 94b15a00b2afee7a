#include "engine/instruments/sfz_regions.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/instruments/note_names.hpp"

namespace morph::instruments {
namespace {

constexpr double kMostFrames = 4294967296;
constexpr std::size_t kLongestPath = 4096;

template <typename Field>
struct NumberOpcode {
  std::string_view name;
  Field SfzRegion::*field;
  double min;
  double max;
};

constexpr auto kPlainOpcodes = std::to_array<NumberOpcode<double>>({
    {"lokey", &SfzRegion::lokey, -1, 127},
    {"hikey", &SfzRegion::hikey, -1, 127},
    {"pitch_keytrack", &SfzRegion::keytrack, -1200, 1200},
    {"transpose", &SfzRegion::transpose, -127, 127},
    {"tune", &SfzRegion::tune, -9600, 9600},
    {"pitch", &SfzRegion::tune, -9600, 9600},
    {"lovel", &SfzRegion::lovel, 0, 127},
    {"hivel", &SfzRegion::hivel, 0, 127},
    {"xfin_lovel", &SfzRegion::fade_in_low, 0, 127},
    {"xfin_hivel", &SfzRegion::fade_in_high, 0, 127},
    {"xfout_lovel", &SfzRegion::fade_out_low, 0, 127},
    {"xfout_hivel", &SfzRegion::fade_out_high, 0, 127},
    {"xfin_locc1", &SfzRegion::fade_in_low, 0, 127},
    {"xfin_hicc1", &SfzRegion::fade_in_high, 0, 127},
    {"xfout_locc1", &SfzRegion::fade_out_low, 0, 127},
    {"xfout_hicc1", &SfzRegion::fade_out_high, 0, 127},
    {"volume", &SfzRegion::volume, -144, 48},
    {"gain", &SfzRegion::volume, -144, 48},
    {"group_volume", &SfzRegion::group_volume, -144, 48},
    {"master_volume", &SfzRegion::master_volume, -144, 48},
    {"global_volume", &SfzRegion::global_volume, -144, 48},
    {"amplitude", &SfzRegion::amplitude, 0, 1000},
    {"amp_veltrack", &SfzRegion::veltrack, -100, 100},
    {"offset", &SfzRegion::offset, 0, kMostFrames},
    {"seq_position", &SfzRegion::seq_position, 1, 1000},
    {"lorand", &SfzRegion::lorand, 0, 1},
});

constexpr auto kOptionalOpcodes = std::to_array<NumberOpcode<std::optional<double>>>({
    {"end", &SfzRegion::end, -1, kMostFrames},
    {"loop_start", &SfzRegion::loop_start, 0, kMostFrames},
    {"loopstart", &SfzRegion::loop_start, 0, kMostFrames},
    {"loop_end", &SfzRegion::loop_end, 0, kMostFrames},
    {"loopend", &SfzRegion::loop_end, 0, kMostFrames},
    {"sw_lolast", &SfzRegion::switch_low, 0, 127},
    {"sw_hilast", &SfzRegion::switch_high, 0, 127},
});

// The controller in a name such as locc64.
std::optional<std::size_t> controller_in(std::string_view name, std::string_view prefix) {
  const auto number = name.starts_with(prefix) ? whole_number(name.substr(prefix.size())) : std::nullopt;
  return number >= 0 && number <= 127 ? std::optional<std::size_t>(*number) : std::nullopt;
}

class RegionReader {
 public:
  explicit RegionReader(SfzWarnings& warnings) : warnings_(warnings) {
    controllers_[7] = 100;  // Volume, pan and expression start as they do in MIDI.
    controllers_[10] = 64;
    controllers_[11] = 127;
  }

  void header(const std::string& name, const SfzPlace& place) {
    close_region();
    constexpr std::array<std::string_view, 4> kLevels{"global", "master", "group", "region"};
    level_ = static_cast<std::size_t>(std::ranges::find(kLevels, name) - kLevels.begin());
    is_control_ = name == "control";
    has_own_keycenter_ = false;
    if (is_control_) default_path_.reset();
    if (level_ < kLevels.size()) levels_[level_] = level_ == 0 ? SfzRegion{} : levels_[level_ - 1];
    if (level_ == kRegion && ++count_ > kMaxSfzRegions) {
      throw Error(ErrorCode::kLimit, "{}: there are more regions than the limit of {}", place.text(), kMaxSfzRegions);
    }
  }

  void opcode(const std::string& name, const std::string& value, const SfzPlace& place) {
    const Opcode opcode{name, value, place};
    if (name == "sw_default") {
      default_switch_ = number(opcode, 0, 127);
    } else if (is_control_) {
      set_control(opcode);
    } else if (level_ <= kRegion) {
      set_mapping(opcode, levels_[level_]);
      set_condition(opcode, levels_[level_]);
    }
  }

  std::vector<SfzRegion> finish() {
    close_region();
    // A file that names no default switch would be silent until one is pressed. The lowest is the plain sound.
    double chosen = default_switch_.value_or(127);
    for (const SfzRegion& region : regions_) {
      if (!default_switch_) chosen = std::min(chosen, region.switch_low.value_or(127));
    }
    std::erase_if(regions_, [&](const SfzRegion& region) {
      return chosen < region.switch_low.value_or(0) || chosen > region.switch_high.value_or(127);
    });
    // If all are noises, the noise is the instrument.
    const auto is_noise = [](const SfzRegion& region) {
      return region.noise_labels.any() || (region.keytrack == 0 && region.hikey > region.lokey);
    };
    if (!std::ranges::all_of(regions_, is_noise)) std::erase_if(regions_, is_noise);
    return std::move(regions_);
  }

 private:
  static constexpr std::size_t kRegion = 3;

  struct Opcode {
    const std::string& name;
    const std::string& value;
    const SfzPlace& place;
  };

  // Keeps a region that has ended. Any other header hands its opcodes down, past headers that are left out.
  void close_region() {
    if (level_ < kRegion) std::fill(levels_.begin() + level_ + 1, levels_.end(), levels_[level_]);
    if (level_ != kRegion) return;
    SfzRegion& region = levels_[kRegion];
    region.default_path = default_path_;
    region.key_offset = note_offset_ + 12 * octave_offset_;
    const bool is_recording = region.sample && !region.sample->empty() && !region.sample->starts_with('*');
    const bool is_mute = region.end.value_or(0) < 0;
    if (is_recording && !is_mute && region.amplitude > 0 && region.is_attack && !region.needs_gesture &&
        region.hikey >= std::max(0.0, region.lokey) && region.hivel >= region.lovel && region.cc_too_low.none() &&
        region.cc_too_high.none()) {
      regions_.push_back(region);
    }
  }

  // Like other players it takes the number that a value starts with, and a note's name for any number.
  std::optional<double> number(const Opcode& opcode, double min, double max) {
    const std::string_view text = std::string_view(opcode.value).substr(opcode.value.starts_with('+') ? 1 : 0);
    double value = 0;
    if (const auto key = key_of_name(text)) {
      value = *key;
    } else if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc() ||
               !std::isfinite(value)) {
      warnings_.add(opcode.place, fmt::format("{} is {}, which is no number or note, and is passed over",
                                              printable(opcode.name), in_quotes(opcode.value.substr(0, 40))));
      return {};
    }
    return std::clamp(value, min, max);
  }

  static std::shared_ptr<const std::string> path_in(const Opcode& opcode) {
    if (opcode.value.size() > kLongestPath) {
      throw Error(ErrorCode::kLimit, "{}: the path is longer than the limit of {} bytes", opcode.place.text(),
                  kLongestPath);
    }
    const std::string& path = opcode.value;
    const bool is_quoted = path.size() > 1 && path.starts_with('"') && path.ends_with('"');
    return std::make_shared<std::string>(is_quoted ? path.substr(1, path.size() - 2) : path);
  }

  void set_control(const Opcode& opcode) {
    if (opcode.name == "default_path") default_path_ = path_in(opcode);
    if (opcode.name == "note_offset") note_offset_ = number(opcode, -127, 127).value_or(0);
    if (opcode.name == "octave_offset") octave_offset_ = number(opcode, -10, 10).value_or(0);
    if (const auto cc = controller_in(opcode.name, "set_cc")) controllers_[*cc] = number(opcode, 0, 127).value_or(0);
    for (const std::string_view prefix : {"set_hdcc", "set_realcc"}) {
      if (const auto cc = controller_in(opcode.name, prefix))
        controllers_[*cc] = 127 * number(opcode, 0, 1).value_or(0);
    }
  }

  void set_from(const auto& table, const Opcode& opcode, SfzRegion& region) {
    for (const auto& row : table) {
      if (row.name != opcode.name) continue;
      if (const auto value = number(opcode, row.min, row.max)) region.*row.field = *value;
    }
  }

  void set_mapping(const Opcode& opcode, SfzRegion& region) {
    const std::string& name = opcode.name;
    set_from(kPlainOpcodes, opcode, region);
    set_from(kOptionalOpcodes, opcode, region);
    if (name == "sample") {
      region.sample = path_in(opcode);
      region.place = opcode.place;
    } else if (name == "loop_mode" || name == "loopmode") {
      region.may_loop = in_lower_case(opcode.value).starts_with("loop_");
    } else if (name == "pitch_keycenter") {
      has_own_keycenter_ = true;
      region.keycenter_from_sample = same_word(opcode.value, "sample");
      if (!region.keycenter_from_sample) region.keycenter = number(opcode, 0, 127).value_or(region.keycenter);
    } else if (const auto key = name == "key" ? number(opcode, -1, 127) : std::nullopt) {
      region.lokey = region.hikey = *key;
      // Players differ on a `key` that follows a `pitch_keycenter`. Whoever wrote both meant both.
      if (has_own_keycenter_) return;
      region.keycenter = *key;
      region.keycenter_from_sample = false;
    }
  }

  void set_condition(const Opcode& opcode, SfzRegion& region) {
    const std::string& name = opcode.name;
    if (name == "trigger") region.is_attack = same_word(opcode.value, "attack") || same_word(opcode.value, "first");
    if (name == "sw_last") region.switch_low = region.switch_high = number(opcode, 0, 127);
    if (name == "sw_down" || name == "sw_previous") region.needs_gesture = true;
    if (name.starts_with("on_lo") || name.starts_with("start_lo"))
      region.needs_gesture = number(opcode, -1, 127) >= 0.0;
    if (name.ends_with("_label") && name != "sw_label") region.noise_labels[level_] = names_a_noise(opcode.value);
    for (const auto& [low, high, scale] : {std::tuple("locc", "hicc", 1), std::tuple("lohdcc", "hihdcc", 127)}) {
      if (const auto cc = controller_in(name, low)) {
        region.cc_too_low[*cc] = controllers_[*cc] < scale * number(opcode, 0, 127).value_or(0);
      } else if (const auto other = controller_in(name, high)) {
        region.cc_too_high[*other] = controllers_[*other] > scale * number(opcode, 0, 127).value_or(127);
      }
    }
  }

  SfzWarnings& warnings_;
  std::array<SfzRegion, 4> levels_;  // From <global> to <region>.
  std::size_t level_ = 0;            // Past them under any other header.
  bool is_control_ = false;
  bool has_own_keycenter_ = false;
  std::shared_ptr<const std::string> default_path_;
  double note_offset_ = 0, octave_offset_ = 0;
  std::optional<double> default_switch_;
  std::array<double, 128> controllers_{};
  std::size_t count_ = 0;
  std::vector<SfzRegion> regions_;
};

}  // namespace

std::array<double, 2> SfzRegion::velocities() const {
  return {std::max(lovel, (fade_in_low + fade_in_high) / 2), std::min(hivel, (fade_out_low + fade_out_high) / 2)};
}

std::vector<SfzRegion> read_sfz_regions(const std::shared_ptr<const SfzFile>& file, const SfzIncluder& include,
                                        SfzWarnings& warnings) {
  RegionReader reader(warnings);
  parse_sfz(file, include,
            {std::bind_front(&RegionReader::header, &reader), std::bind_front(&RegionReader::opcode, &reader)},
            warnings);
  return reader.finish();
}

}  // namespace morph::instruments
