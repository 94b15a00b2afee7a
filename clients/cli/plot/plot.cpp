#include "clients/cli/plot/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "clients/cli/console.hpp"
#include "clients/cli/plot/spectra.hpp"
#include "clients/cli/plot/svg.hpp"
#include "clients/cli/sources.hpp"
#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/files/atomic_write.hpp"
#include "engine/files/formats/output_format.hpp"
#include "engine/node/sounds.hpp"
#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

void refuse_other_than_svg(const std::filesystem::path& output) {
  constexpr std::array kPictures{".bmp", ".eps", ".gif", ".jpeg", ".jpg", ".pdf", ".png", ".tif", ".tiff", ".webp"};
  const auto is_named = [&](std::string_view extension) { return same_word(output.extension().string(), extension); };
  if (std::ranges::none_of(kPictures, is_named) && !files::names_audio_format(output)) return;
  throw Error(ErrorCode::kBadArgument,
              "{} names another format, and plot writes SVG; use .svg, and convert that if need be",
              in_quotes(output.string()));
}

}  // namespace

void plot_models(const PlotOptions& options) {
  const node::NodeType& type = server::type_named(
      options.type.value_or(std::ranges::any_of(options.models, names_instrument) ? "tone" : "body"));
  const std::size_t most_models = type.is_morph() ? node::kMaxChain : 1;
  if (options.models.size() > most_models) {
    throw Error(ErrorCode::kLimit, "the limit is {} for the models of a {} node", most_models, type.name);
  }

  refuse_to_replace(options.models, options.output);
  refuse_other_than_svg(options.output);
  const Settings settings = read_settings(type, options.settings, Takes::kOptionsAndParameters);
  node::PlotSubject subject{
      .parameters = parameter_values(type, settings), .min_hz = options.min_hz, .max_hz = options.max_hz};
  // A picture is of one channel, which must carry the whole sound.
  if (const auto channels = type.row_of(node::Role::kChannels)) subject.parameters[*channels] = 1;
  for (const std::string& name : options.models) {
    subject.models.push_back(open_model(type, name, settings));
    subject.title += (subject.title.empty() ? "" : " to ") + std::filesystem::path(name).filename().string();
  }
  std::error_code ignored;
  if (const std::string& file = options.models.front();
      options.models.size() == 1 && std::filesystem::is_regular_file(file, ignored) && !files::is_archive(file)) {
    subject.recording.emplace(file, node::selection_of(settings.options));
  }
  const node::AlphaRow alpha = type.alpha_row();
  const auto within = [&](double value) { return std::clamp<double>(value, alpha.min, alpha.max); };
  for (int step = 0; step < options.steps; ++step) {
    const double share = step / (options.steps - 1.0);
    subject.alphas.push_back(
        static_cast<float>(std::lerp(within(options.first_alpha), within(options.last_alpha), share)));
  }

  const node::Chart chart = type.plot != nullptr ? type.plot(subject) : plot_spectra(type, subject);
  for (const std::string& warning : chart.warnings) print_warning(warning);
  files::atomic_write(options.output, to_svg(chart));
}

}  // namespace morph::cli
