#include "server/host/model_store.hpp"

#include <list>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/instruments/general_midi.hpp"
#include "server/host/limits.hpp"
#include "server/host/registry.hpp"

namespace morph::server {
namespace {

// Keeps the last few `gm-` models after their nodes have gone, so that going back to one is quick.
void keep_as_recent(const node::ModelPtr& model) {
  constexpr std::size_t kKept = 4;
  static std::mutex mutex;
  static std::list<node::ModelPtr> recent;
  const std::scoped_lock lock(mutex);
  recent.remove(model);
  recent.push_front(model);
  if (recent.size() > kKept) recent.pop_back();
}

}  // namespace

node::ModelPtr StoredModel::get() const {
  const std::scoped_lock lock(mutex_);
  if (general_midi_) {
    node::ModelPtr model = instrument_.lock();
    if (!model) instrument_ = model = general_midi_model(type_, name_, *general_midi_);
    keep_as_recent(model);
    return model;
  }
  if (!model_) model_ = type_.make_built_in(name_);
  return model_;
}

std::string model_hint(std::string_view name, std::vector<std::string_view> known) {
  if (std::string way_out = hint(name, known); !way_out.empty()) return way_out;
  const bool has_general_midi =
      std::erase_if(known, [](auto each) { return instruments::find_gm_program(each).has_value(); }) > 0;
  const std::string way_out = hint(name, known);
  return has_general_midi && !way_out.empty() ? way_out + ", or a General MIDI name such as gm-violin" : way_out;
}

StoredModel::Copy StoredModel::copy() const {
  const std::scoped_lock lock(mutex_);
  return copy_;
}

void StoredModel::note_copy(Copy copy) const {
  const std::scoped_lock lock(mutex_);
  copy_ = std::move(copy);
}

const ModelStore::BuiltIn* ModelStore::built_in_with(const GeneralMidiFiles& general_midi) {
  static std::mutex mutex;
  static std::list<BuiltIn> made;
  const std::scoped_lock lock(mutex);
  for (const BuiltIn& known : made) {
    if (*known.general_midi == general_midi) return &known;
  }
  BuiltIn built_in{std::make_shared<GeneralMidiFiles>(general_midi), made.empty() ? Table() : made.front().table};
  for (const node::NodeType* type : model_types()) {
    for (const std::string_view name : type->all_built_in_names()) {
      const auto files = instruments::find_gm_program(name) ? built_in.general_midi : nullptr;
      ModelRef& model = built_in.table[{type->model_kind, std::string(name)}];
      if (!model || files) model = std::make_shared<StoredModel>(*type, std::string(name), files);
    }
  }
  return &made.emplace_back(std::move(built_in));
}

ModelRef ModelStore::find(const node::NodeType& type, const std::string& name) const {
  for (const Table* table : {&loaded_, &built_in_->table}) {
    if (const auto entry = table->find({type.model_kind, name}); entry != table->end()) return entry->second;
  }
  return nullptr;
}

std::vector<ModelRef> ModelStore::all(const node::NodeType& type) const {
  std::vector<ModelRef> models;
  for (const auto& [key, model] : built_in_->table) {
    if (key.first == type.model_kind && !loaded_.contains(key)) models.push_back(model);
  }
  for (const auto& [key, model] : loaded_) {
    if (key.first == type.model_kind) models.push_back(model);
  }
  return models;
}

ModelRef ModelStore::at(const node::NodeType& type, const std::string& name) const {
  if (ModelRef model = find(type, name)) return model;
  std::vector<std::string_view> known;
  for (const ModelRef& model : all(type)) known.emplace_back(model->name());
  const std::string way_out = model_hint(name, known);
  throw Error(ErrorCode::kNotFound, "there is no {} model {}{}", type.model_kind, in_quotes(name),
              way_out.empty() ? "; load it with /model/load" : way_out);
}

void ModelStore::check_room_for(const node::NodeType& type, const std::string& name) const {
  if (loaded_.size() >= kMaxModels && !loaded_.contains({type.model_kind, name})) {
    throw Error(ErrorCode::kLimit, "the limit is {} models; free one first", kMaxModels);
  }
}

void ModelStore::put(const node::NodeType& type, const std::string& name, std::string file, node::ModelPtr model) {
  check_room_for(type, name);
  loaded_[{type.model_kind, name}] =
      std::make_shared<StoredModel>(type, name, std::move(file), std::move(model), ++loads_);
}

void ModelStore::free(const node::NodeType& type, const std::string& name) {
  if (at(type, name)->is_built_in()) {
    throw Error(ErrorCode::kBadArgument, "the {} {} is built in, and cannot be freed", type.model_kind,
                in_quotes(name));
  }
  loaded_.erase({type.model_kind, name});
}

void ModelStore::take_from(const ModelStore& other, const node::NodeType& type, const std::string& name) {
  loaded_.erase({type.model_kind, name});
  if (const auto entry = other.loaded_.find({type.model_kind, name}); entry != other.loaded_.end()) {
    loaded_.insert(*entry);
  }
}

}  // namespace morph::server
