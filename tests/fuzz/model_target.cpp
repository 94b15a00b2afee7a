// Forged models: whole files with a right checksum, whose fields hold what no analysis would put there.
//
// Changing bytes at random would mostly hit the middle of long tables. So an input is a list of edits instead: its
// first byte picks a real model, and each further twelve bytes change one field of it.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "engine/files/archive.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/node/offline_node.hpp"
#include "tests/fuzz/target.hpp"
#include "tests/support/folders.hpp"

namespace morph::fuzz {
namespace {

using files::FieldType;

constexpr unsigned char kPlayModel = 240;

struct [[gnu::packed]] ModelEdit {
  enum Action : std::uint8_t { kSet, kFill, kScale, kResize, kActions };
  std::uint8_t field = 0;
  std::uint8_t action = kSet;
  std::uint16_t place = 0;
  double value = 0;
};

struct Field {
  std::string name;
  FieldType type;
  std::vector<double> values;
};

struct Original {
  const node::NodeType* type;
  node::ModelPtr model;
  std::uint32_t version;
  std::vector<Field> fields;
};

Original take_apart(const node::NodeType& type, const node::ModelPtr& model, const std::filesystem::path& file) {
  model->save(file);
  const auto archive = files::Archive::from_bytes(test::read_bytes(file), "the original");
  Original original{&type, model, archive.version()};
  for (const auto& [name, field_type] : archive.field_types()) {
    Field& field = original.fields.emplace_back(Field{name, field_type});
    if (field_type == FieldType::kNumber) field.values = {archive.number(name)};
    if (field_type == FieldType::kDoubles) field.values = archive.doubles(name);
    if (field_type == FieldType::kText) {
      for (const unsigned char byte : archive.text(name)) field.values.push_back(byte);
    }
    if (field_type == FieldType::kFloats) std::ranges::copy(archive.floats(name), std::back_inserter(field.values));
  }
  return original;
}

std::vector<Original> make_originals() {
  const test::TempFolder folder;
  std::vector<float> note(1600);
  for (std::size_t i = 0; i < note.size(); ++i) {
    const double phase = 0.3 * static_cast<double>(i);
    note[i] = static_cast<float>(std::exp(-0.005 * phase) * (0.4 * std::sin(phase) + 0.2 * std::sin(2 * phase)));
  }
  files::write_wav(folder / "note.wav", {{note, note}, 8000});
  const auto instrument = folder.write("two.sfz", "<region> sample=note.wav key=67 <region> sample=note.wav key=55");

  std::vector<Original> originals;
  for (const node::NodeType* type : node::linked_types()) {
    if (type->open_saved == nullptr) continue;
    // The recording's model is small, which makes for quick runs; a body's built-in one has modes.
    const bool from_note = type->analyse != nullptr && (type->built_in_models.empty() || type->plays_notes);
    const node::ModelPtr model =
        from_note ? type->load(folder / "note.wav", {}).model : type->make_built_in(type->built_in_models.front());
    originals.push_back(take_apart(*type, model, folder / "model"));
    if (type->takes_instruments)
      originals.push_back(take_apart(*type, type->load(instrument, {}).model, folder / "model"));
  }
  return originals;
}

const std::vector<Original>& originals() {
  static const std::vector<Original> kOriginals = make_originals();
  return kOriginals;
}

void make_edit(const ModelEdit& edit, std::vector<Field>& fields) {
  std::vector<double>& values = fields[edit.field % fields.size()].values;
  const auto finite = [](double value) { return std::isnan(value) ? 0 : std::clamp(value, -3e38, 3e38); };
  const double value = finite(edit.value);
  switch (edit.action % ModelEdit::kActions) {
    case ModelEdit::kSet:
      if (!values.empty()) values[edit.place % values.size()] = value;
      break;
    case ModelEdit::kFill:
      std::ranges::fill(values, value);
      break;
    case ModelEdit::kScale:
      for (double& each : values) each = finite(each * value);
      break;
    default:
      values.resize(edit.place, value);
  }
}

std::string forge(const Original& original, std::string_view edits) {
  std::vector<Field> fields = original.fields;
  for (ModelEdit edit; edits.size() >= sizeof(edit); edits.remove_prefix(sizeof(edit))) {
    std::memcpy(&edit, edits.data(), sizeof(edit));
    make_edit(edit, fields);
  }
  files::ArchiveWriter writer(original.type->model_kind, original.version);
  for (const auto& [name, type, values] : fields) {
    if (type == FieldType::kNumber && !values.empty()) writer.put_number(name, values[0]);
    if (type == FieldType::kDoubles) writer.put_doubles(name, values);
    if (type == FieldType::kText) {
      std::string bytes;
      for (const double value : values) bytes += static_cast<char>(static_cast<int>(std::clamp(value, 0.0, 255.0)));
      writer.put_text(name, bytes);
    }
    if (type == FieldType::kFloats) writer.put_floats(name, std::vector<float>(values.begin(), values.end()));
  }
  return writer.bytes();
}

// A path that reads as `bytes` until the next call, with no disk behind it.
std::filesystem::path file_in_memory(std::string_view bytes) {
  static const int kFile = memfd_create("model", MFD_CLOEXEC);
  expect(ftruncate(kFile, 0) == 0 && pwrite(kFile, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
         "the model can be written");
  return "/proc/self/fd/" + std::to_string(kFile);
}

bool run_model(std::string_view input) {
  if (input.empty()) return false;
  const auto choice = static_cast<unsigned char>(input[0]);
  const Original& original = originals()[choice % originals().size()];
  try {
    const node::ModelPtr model = original.type->load(file_in_memory(forge(original, input.substr(1))), {}).model;
    expect(!model->describe().empty(), "a model describes itself");
    // Building a node takes far longer than reading, so only some inputs go that far.
    if (choice >= kPlayModel) {
      node::Recipe recipe{.models = {model}, .sample_rate = 16000};
      if (original.type->is_morph()) recipe.models.push_back(original.model);
      node::OfflineNode offline(*original.type, recipe);
      offline.play({.pitch = 60, .velocity = 100});
      expect(!offline.run(480, std::array{1.0F}).empty(), "a model plays");
    }
  } catch (const Error& error) {
    return refused(error);
  }
  return true;
}

std::vector<std::string> model_seeds() {
  std::vector<std::string> seeds;
  for (std::size_t kind = 0; kind < originals().size(); ++kind) {
    seeds.emplace_back(1, static_cast<char>(kPlayModel + kind));
    for (std::size_t field = 0; field < originals()[kind].fields.size(); ++field) {
      const ModelEdit edit{.field = static_cast<std::uint8_t>(field), .action = ModelEdit::kScale, .value = 1};
      seeds.push_back(static_cast<char>(kind) + as_text(std::as_bytes(std::span(&edit, 1))));
    }
  }
  return seeds;
}

}  // namespace

Target model_target() { return {run_model, model_seeds}; }

}  // namespace morph::fuzz
