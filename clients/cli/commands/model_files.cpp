#include "clients/cli/commands/model_files.hpp"

#include <algorithm>

#include "clients/cli/commands/sdif_output.hpp"
#include "clients/cli/console.hpp"
#include "clients/cli/settings.hpp"
#include "clients/cli/sources.hpp"
#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/files/formats/foreign_format.hpp"
#include "engine/files/formats/output_format.hpp"
#include "engine/files/sdif.hpp"
#include "engine/files/text_file.hpp"
#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

// By its name too, so that text with a fault is refused for that fault.
bool is_text(const std::string& file) {
  const std::string extension = std::filesystem::path(file).extension();
  if (same_word(extension, ".yaml") || same_word(extension, ".yml")) return true;
  try {
    return !files::read_text(file).empty();
  } catch (const Error&) {
    return false;
  }
}

// A saved model says what it is, and a built-in one is of the first kind that has it. Text is taken as a string model,
// a whole instrument as a tone, and a recording as a body.
const node::NodeType& likely_type(const std::string& name) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(name, ignored)) {
    if (files::is_archive(name)) return server::type_of_kind(files::archive_kind(name));
    if (names_instrument(name)) return server::type_of_kind("tone");
    if (files::is_sdif(name)) return server::type_of_kind("partials");
    if (!is_text(name)) return server::type_of_kind("body");
    files::refuse_foreign_format(files::InputFile(name));
    return server::type_of_kind("string");
  }
  for (const node::NodeType* type : server::node_types()) {
    if (type->has_built_in(name)) return *type;
  }
  return server::type_of_kind(names_instrument(name) ? "tone" : "body");
}

}  // namespace

void fit_model(const FitOptions& options) {
  const node::NodeType& type = server::type_of_kind(options.kind);
  refuse_to_replace({options.file}, options.output);
  if (names_sdif(options.output)) return fit_to_sdif(options);
  if (files::names_audio_format(options.output)) {
    throw Error(ErrorCode::kBadArgument,
                "{} names an audio format, and fit writes a model; choose a name such as mine.morph, or for audio use "
                "morphctl morph",
                in_quotes(options.output));
  }
  open_model(type, options.file, read_settings(type, options.settings, Takes::kOptions))->save(options.output);
}

void describe_model(const InfoOptions& options) {
  const node::NodeType& type = options.kind ? server::type_of_kind(*options.kind) : likely_type(options.file);
  std::vector<node::Fact> facts =
      open_model(type, options.file, read_settings(type, options.settings, Takes::kOptions))->describe();
  std::erase_if(facts, [](const node::Fact& fact) { return fact.key == "kind"; });
  facts.insert(facts.begin(), {"kind", std::string(type.model_kind)});
  print_facts(facts, options.as_json);
}

}  // namespace morph::cli
