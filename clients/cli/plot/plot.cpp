#include "clients/cli/plot/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "clients/cli/plot/plot_body.hpp"
#include "clients/cli/plot/plot_partials.hpp"
#include "clients/cli/plot/plot_tone.hpp"
#include "clients/cli/sources.hpp"
#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/atomic_write.hpp"
#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

struct Plotter {
  std::string_view name;  // Of the node type.
  Chart (*draw)(const PlotSubject& subject);
};

constexpr std::array kPlotters{
    Plotter{"body", plot_body},
    Plotter{"partials", plot_partials},
    Plotter{"tone", plot_tone},
};

}  // namespace

void plot_models(const PlotOptions& options) {
  const node::NodeType& type = server::type_named(options.type);
  const auto* const plotter = std::ranges::find(kPlotters, type.name, &Plotter::name);
  if (plotter == kPlotters.end()) throw Error(ErrorCode::kBadArgument, "a {} cannot be drawn", type.name);
  if (options.models.size() > node::kMaxChain) {
    throw Error(ErrorCode::kLimit, "a chain holds at most {} models", node::kMaxChain);
  }

  refuse_to_replace(options.models, options.output);
  const Settings settings = read_settings(type, options.settings, Takes::kOptionsAndParameters);
  PlotSubject subject{.options = options, .parameters = parameter_values(type, settings)};
  for (const std::string& name : options.models) {
    subject.models.push_back(open_model(type, name, settings));
    subject.title += (subject.title.empty() ? "" : " to ") + std::filesystem::path(name).filename().string();
  }
  const node::ParameterSpec& alpha = type.parameters[node::kAlphaIndex];
  const auto within = [&](double value) { return std::clamp<double>(value, alpha.min, alpha.max); };
  for (int step = 0; step < options.steps; ++step) {
    const double share = step / (options.steps - 1.0);
    subject.alphas.push_back(
        static_cast<float>(std::lerp(within(options.first_alpha), within(options.last_alpha), share)));
  }
  files::atomic_write(options.output, to_svg(plotter->draw(subject)));
}

}  // namespace morph::cli
