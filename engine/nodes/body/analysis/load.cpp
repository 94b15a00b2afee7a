#include "engine/nodes/body/analysis/load.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/nodes/body/analysis/mode_finder.hpp"
#include "engine/nodes/body/analysis/recording.hpp"
#include "engine/nodes/body/analysis/reverb_fit.hpp"

namespace morph::body {
namespace {

using Option = node::OptionSpec;

constexpr Option whole_option(std::string_view name, double min, double max, std::string_view usual,
                              std::string_view description) {
  return {
      .name = name, .kind = Option::Kind::kWhole, .min = min, .max = max, .usual = usual, .description = description};
}

constexpr Option limited(Option option) {
  option.max_is_limit = true;
  return option;
}

constexpr std::array kOptions{
    node::channel_option("1"),
    node::kStartOption,
    node::kEndOption,
    limited(whole_option("order", 1, kMaxOrder, "100",
                         "Poles of the filter: more follow the recording more closely, and cost more")),
    Option{.name = "warp",
           .min = kMinWarp,
           .max = kMaxWarp,
           .usual = "0.89",
           .description = "Warping coefficient at 48 kHz: the nearer to 1, the more poles go to the low range"},
    limited(whole_option("zeros", 0, kMaxOrder, "0",
                         "Zeros of the filter, at most as many as its poles: they follow the notches")),
    limited(whole_option("modes", 0, kMaxModes, "0", "How many of the lowest resonances are morphed on their own")),
    Option{.name = "modes_hz",
           .kind = Option::Kind::kText,
           .usual = "the lowest",
           .description = "Which resonances those are, such as \"104 205\"; each moves to the peak within a semitone"},
    whole_option("parts", 1, 2, "1", "2 gives the low and the high range a filter each"),
    whole_option("reverb", 0, 1, "0", "1 adds a reverberator that is fitted to the decay in each octave"),
    Option{.name = "crossover",
           .min = 20,
           .max = 16000,
           .usual = "177",
           .description = "Hz above which the reverberator works, to the nearest octave band"},
    Option{.name = "pickup",
           .kind = Option::Kind::kFile,
           .is_for_recordings = true,
           .usual = "none",
           .description = "The pickup's recording of the playing in the file; the same file if it holds both"},
    Option{.name = "pickup_channel",
           .kind = Option::Kind::kWhole,
           .min = 1,
           .max = 1024,
           .is_for_recordings = true,
           .usual = "1, or in the same file the channel that is earlier",
           .description = "The channel that has the pickup"},
};

std::vector<double> parse_frequencies(std::string_view text) {
  constexpr std::string_view kSeparators = " ,;\t[]";
  std::vector<double> all;
  for (std::size_t at = text.find_first_not_of(kSeparators); at < text.size();
       at = text.find_first_not_of(kSeparators, at)) {
    const std::string_view word = text.substr(at, text.find_first_of(kSeparators, at) - at);
    double hz = 0;
    const auto [end, failure] = std::from_chars(word.data(), word.data() + word.size(), hz);
    if (failure != std::errc{} || end != word.data() + word.size() || std::isnan(hz) || hz < 20 || hz > 8000) {
      throw Error(ErrorCode::kBadArgument, "modes_hz takes frequencies from 20 to 8000, such as \"104 205\", not {}",
                  in_quotes(word));
    }
    all.push_back(hz);
    at += word.size();
  }
  if (all.size() > kMaxModes) {
    throw Error(ErrorCode::kLimit, "modes_hz names {} modes, and the limit is {}", all.size(), kMaxModes);
  }
  return all;
}

// The modes that were named, then the lowest others up to `count`.
std::vector<Mode> choose_modes(const BodyModel& body, const std::vector<double>& named_hz, std::size_t count,
                               std::vector<std::string>& warnings) {
  std::vector<Mode> modes;
  const auto is_new = [&](const Mode& mode) { return std::ranges::find(modes, mode.hz, &Mode::hz) == modes.end(); };
  for (const double hz : named_hz) {
    const auto mode = mode_near(body.spectrum, hz);
    if (mode && is_new(*mode)) {
      modes.push_back(*mode);
    } else if (mode) {
      warnings.push_back(fmt::format("modes_hz names the resonance at {:.0f} Hz twice, and it counts once", mode->hz));
    } else {
      warnings.push_back(
          fmt::format("no resonance of its own lies within a semitone of {:g} Hz, so that mode is left "
                      "out; morphctl plot shows the peaks",
                      hz));
    }
  }
  if (count > named_hz.size()) {
    const std::size_t wanted = modes.size() + count - named_hz.size();
    for (const Mode& mode : lowest_modes(body.spectrum, count, body.length_seconds)) {
      if (modes.size() < wanted && is_new(mode)) modes.push_back(mode);
    }
    if (modes.size() < wanted) {
      warnings.push_back(
          fmt::format("only {} of the {} resonances asked for stand out; ask for fewer modes, or name "
                      "fainter ones with modes_hz",
                      modes.size(), count));
    }
  }
  std::ranges::sort(modes, {}, &Mode::hz);
  return modes;
}

}  // namespace

std::span<const node::OptionSpec> load_options() { return kOptions; }

node::LoadedModel reshape(BodyModel body, const node::LoadOptions& options) {
  const Form before = body.form;
  const std::vector<Mode> modes_before = body.modes;
  Form& form = body.form;
  form = {.order = options.whole("order").value_or(form.order),
          .warp = options.number("warp").value_or(form.warp),
          .zeros = options.whole("zeros").value_or(form.zeros),
          .parts = options.whole("parts").value_or(form.parts),
          .reverb = options.whole("reverb").value_or(form.reverb ? 1 : 0) != 0,
          .crossover_hz = options.number("crossover").value_or(form.crossover_hz)};
  if (form.zeros > form.order) {
    throw Error(ErrorCode::kBadArgument, "a body of order {} cannot have {} zeros; ask for fewer, or raise the order",
                form.order, form.zeros);
  }

  std::vector<std::string> warnings;
  const auto count = static_cast<std::size_t>(options.whole("modes").value_or(0));
  if (const auto named = options.text("modes_hz")) {
    body.modes = choose_modes(body, parse_frequencies(*named), count, warnings);
  } else if (count > body.modes.size()) {
    body.modes = choose_modes(body, {}, count, warnings);
  } else if (options.whole("modes")) {
    body.modes.resize(count);
  }

  if (!form.reverb) {
    body.reverb = {};
  } else if (form != before || body.modes != modes_before) {
    body.reverb = fit_reverb(body);
  }
  return {std::make_shared<BodyModel>(std::move(body)), std::move(warnings)};
}

node::LoadedModel analyse_sounds(const node::Sounds& sounds, const node::LoadOptions& options) {
  Capture capture = capture_recording(sounds, options);
  node::LoadedModel loaded = reshape(BodyModel::of(capture), options);
  loaded.warnings.insert(loaded.warnings.begin(), capture.warnings.begin(), capture.warnings.end());
  return loaded;
}

}  // namespace morph::body
