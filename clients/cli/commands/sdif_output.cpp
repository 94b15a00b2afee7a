#include "clients/cli/commands/sdif_output.hpp"

#include <algorithm>
#include <filesystem>

#include "clients/cli/console.hpp"
#include "clients/cli/settings.hpp"
#include "clients/cli/sources.hpp"
#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/nodes/partials/analysis/sdif_tracks.hpp"
#include "engine/nodes/partials/model/recipe.hpp"
#include "engine/nodes/partials/partials_type.hpp"
#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

const node::NodeType& require_partials(const node::NodeType& type, std::string_view way_out) {
  if (&type == &partials::node_type()) return type;
  throw Error(ErrorCode::kBadArgument, "SDIF holds partials, and a {} has none; {}", type.name, way_out);
}

node::Recipe partials_recipe(const node::NodeType& type, const MorphOptions& options) {
  if (options.models.size() > node::kMaxChain) {
    throw Error(ErrorCode::kLimit, "the limit is {} models in a chain, and these are {}", node::kMaxChain,
                options.models.size());
  }
  const Settings settings = read_settings(type, options.settings, Takes::kOptionsAndParameters);
  node::Recipe recipe{.positions = node::Chain::even_positions(options.models.size()),
                      .settings = parameter_values(type, settings)};
  for (const std::string& name : options.models) recipe.models.push_back(open_model(type, name, settings));
  return recipe;
}

}  // namespace

bool names_sdif(const std::string& output) {
  return same_word(std::filesystem::path(output).extension().string(), ".sdif");
}

void fit_to_sdif(const FitOptions& options) {
  const node::NodeType& type = require_partials(server::type_of_kind(options.kind), "use: morphctl fit partials");
  const node::ModelPtr model = open_model(type, options.file, read_settings(type, options.settings, Takes::kOptions));
  const partials::Tracks& tracks = dynamic_cast<const partials::PartialsModel&>(*model).analysis().tracks;
  files::write_sdif(options.output, partials::to_sdif(tracks));
}

void morph_to_sdif(const MorphOptions& options) {
  const node::NodeType& type = require_partials(server::type_named(options.type), "add --type partials");
  const node::Recipe recipe = partials_recipe(type, options);
  const partials::MorphPlan plan = partials::plan_morph(recipe);
  for (const std::string& warning : plan.warnings) print_warning(warning);

  const node::AlphaRow alpha = type.alpha_row();
  const auto write = [&](double from, double to, const std::string& file) {
    const auto within = [&](double value) {
      return static_cast<float>(std::clamp<double>(value, alpha.min, alpha.max));
    };
    files::write_sdif(file, partials::to_sdif(partials::trace_morph(plan, recipe, within(from), within(to))));
  };
  if (options.steps) {
    for (const MorphStep& step : make_steps(options, ".sdif")) write(step.alpha, step.alpha, step.file);
  } else {
    write(options.alpha.value_or(0), options.alpha.value_or(1), options.output);
  }
}

}  // namespace morph::cli
