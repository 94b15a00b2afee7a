#include "server/host/model_store.hpp"

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "server/host/limits.hpp"
#include "server/host/registry.hpp"

namespace morph::server {

node::ModelPtr StoredModel::get() const {
  const std::scoped_lock lock(mutex_);
  if (!model_) model_ = type_.make_built_in(name_);
  return model_;
}

StoredModel::Copy StoredModel::copy() const {
  const std::scoped_lock lock(mutex_);
  return copy_;
}

void StoredModel::note_copy(Copy copy) const {
  const std::scoped_lock lock(mutex_);
  copy_ = std::move(copy);
}

const ModelStore::Table& ModelStore::built_in() {
  static const Table kTable = [] {
    Table table;
    for (const node::NodeType* type : model_types()) {
      for (const std::string_view name : type->built_in_models) {
        table[{type->model_kind, std::string(name)}] = std::make_shared<StoredModel>(*type, std::string(name));
      }
    }
    return table;
  }();
  return kTable;
}

ModelRef ModelStore::find(const node::NodeType& type, const std::string& name) const {
  for (const Table* table : {&loaded_, &built_in()}) {
    if (const auto entry = table->find({type.model_kind, name}); entry != table->end()) return entry->second;
  }
  return nullptr;
}

std::vector<ModelRef> ModelStore::all(const node::NodeType& type) const {
  std::vector<ModelRef> models;
  for (const auto& [key, model] : built_in()) {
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
  const std::string way_out = hint(name, known);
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
