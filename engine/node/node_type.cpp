#include "engine/node/node_type.hpp"

#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/instruments/format.hpp"
#include "engine/instruments/general_midi.hpp"
#include "engine/node/sounds.hpp"

namespace morph::node {
namespace {

LoadedModel load_saved(const NodeType& type, const std::filesystem::path& file, const LoadOptions& given) {
  ModelPtr model = type.open_saved(files::Archive(file, type.model_kind, type.format_version));
  const std::string name = in_quotes(file.string());
  if (type.reshape == nullptr) {
    if (given.values.empty()) return {std::move(model)};
    return {std::move(model), {name + " is a saved model, so load options are ignored; give them when fitting it"}};
  }
  for (const OptionSpec& spec : type.options) {
    if (!spec.is_for_recordings || !given.values.contains(spec.name)) continue;
    throw Error(ErrorCode::kBadArgument, "{} is a saved model, and the option {} is only for recordings", name,
                spec.name);
  }
  return type.reshape(*model, given);
}

LoadedModel analyse_with(const NodeType& type, const Sounds& sounds, const LoadOptions& given) {
  LoadedModel loaded = type.analyse(sounds, given);
  loaded.warnings.insert(loaded.warnings.end(), sounds.warnings.begin(), sounds.warnings.end());
  return loaded;
}

}  // namespace

LoadedModel NodeType::load(const std::filesystem::path& file, const LoadOptions& given,
                           const instruments::ReadGuard& may_read) const {
  if (const auto format = instruments::format_of(file)) {
    if (takes_instruments) return analyse_with(*this, open_sounds(file, given, options, may_read), given);
    throw Error(ErrorCode::kBadFile, "{} is {}, and a {} model is not made from a whole instrument; name a single {}",
                in_quotes(file.string()), instruments::describe(*format), model_kind,
                analyse != nullptr ? "recording" : "saved model");
  }
  if (open_saved != nullptr && files::is_archive(file)) return load_saved(*this, file, given);
  if (auto loaded = open_own_format != nullptr ? open_own_format(file, given) : std::nullopt) return std::move(*loaded);
  if (analyse != nullptr) return analyse_with(*this, open_sounds(file, given, options), given);
  throw Error(ErrorCode::kBadFile, "{} is not a saved {} model, and that kind is not made from recordings",
              in_quotes(file.string()), model_kind);
}

std::vector<std::string_view> NodeType::all_built_in_names() const {
  std::vector<std::string_view> names(built_in_models.begin(), built_in_models.end());
  if (make_general_midi == nullptr) return names;
  for (const instruments::GmProgram& program : instruments::gm_programs()) names.push_back(program.name);
  return names;
}

bool NodeType::has_built_in(std::string_view model) const {
  return std::ranges::count(all_built_in_names(), model) > 0;
}

std::optional<std::size_t> NodeType::row_of(Role role) const noexcept {
  const auto row = std::ranges::find(parameters, role, &ParameterSpec::role);
  return row == parameters.end() ? std::nullopt : std::optional<std::size_t>(row - parameters.begin());
}

AlphaRow NodeType::alpha_row() const noexcept {
  const auto row = row_of(Role::kAlpha);
  return row ? AlphaRow{*row, parameters[*row].min, parameters[*row].max} : AlphaRow{};
}

std::vector<float> NodeType::default_settings() const {
  std::vector<float> settings(parameters.size());
  std::ranges::transform(parameters, settings.begin(), &ParameterSpec::initial);
  return settings;
}

std::size_t NodeType::inputs_with(std::span<const float> settings) const {
  constexpr double kAnyRate = 48000;  // Only the delay depends on it.
  return layout(settings, kAnyRate).inputs;
}

std::size_t NodeType::count_sources(std::size_t models, std::span<const float> settings) const {
  if (takes_models()) return models;
  return is_morph() ? inputs_with(settings) : 1;
}

}  // namespace morph::node
