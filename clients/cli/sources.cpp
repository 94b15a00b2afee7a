#include "clients/cli/sources.hpp"

#include <algorithm>

#include "clients/cli/console.hpp"
#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/sdif.hpp"
#include "engine/instruments/format.hpp"
#include "server/host/library.hpp"
#include "server/host/registry.hpp"
#include "server/setup/state_folder.hpp"

namespace morph::cli {

node::ModelPtr open_model(const node::NodeType& type, const std::string& name, const Settings& settings) {
  if (!type.takes_models())
    throw Error(ErrorCode::kBadArgument, "a {} takes no models; choose another --type", type.name);
  std::error_code ignored;
  const bool is_file = std::filesystem::exists(name, ignored) && !std::filesystem::is_directory(name, ignored);
  if (!is_file && type.has_built_in(name)) {
    for (const auto& option : settings.options.values) {
      if (std::ranges::any_of(settings.parameters, [&](const auto& set) { return set.first == option.first; }))
        continue;
      print_warning(fmt::format("{} is for files, and leaves the built-in {} as it is", option.first, name));
    }
    return server::ModelStore({.cache_folder = server::StateFolder().cache_folder()}).at(type, name)->get();
  }
  if (!std::filesystem::exists(name, ignored) && (!type.built_in_models.empty() || name.starts_with("gm-")) &&
      name.find_first_of("./") == std::string::npos) {
    std::string way_out;
    for (const node::NodeType* other : server::node_types()) {
      if (!other->has_built_in(name)) continue;
      way_out += fmt::format("{} --type {}", way_out.empty() ? "; there is one with" : " or", other->name);
    }
    throw Error(ErrorCode::kNotFound, "there is no file or built-in {} called {}{}", type.model_kind, in_quotes(name),
                way_out.empty() ? server::model_hint(name, type.all_built_in_names()) : way_out);
  }
  if (is_file && type.name != "partials" && files::is_sdif(name)) {
    throw Error(ErrorCode::kBadFile, "{} is SDIF, which only --type partials reads", in_quotes(name));
  }
  node::LoadedModel loaded = server::load_model(type, name, settings.options, {});
  for (const std::string& warning : loaded.warnings) print_warning(warning);
  return std::move(loaded.model);
}

bool names_instrument(const std::string& name) {
  std::error_code ignored;
  if (!std::filesystem::exists(name, ignored)) return name.starts_with("gm-");
  return instruments::format_of(name).has_value();
}

void refuse_to_replace(const std::vector<std::string>& sources, const std::string& output) {
  for (const std::string& source : sources) {
    std::error_code ignored;
    if (!std::filesystem::equivalent(source, output, ignored)) continue;
    throw Error(ErrorCode::kBadArgument, "the output would replace {}, which it is made from; choose another -o",
                in_quotes(source));
  }
}

}  // namespace morph::cli
