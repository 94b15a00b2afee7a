#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "engine/node/node_type.hpp"
#include "server/host/general_midi.hpp"

namespace morph::server {

// A model under its name.
class StoredModel {
 public:
  // A file, as it was when it was known to be whole.
  struct Copy {
    std::string name;
    std::uintmax_t size = 0;
    std::filesystem::file_time_type written;

    bool operator==(const Copy&) const = default;
  };

  // A built-in one. Only a `gm-` model has `general_midi`.
  StoredModel(const node::NodeType& type, std::string name, std::shared_ptr<const GeneralMidiFiles> general_midi = {})
      : type_(type), name_(std::move(name)), general_midi_(std::move(general_midi)) {}
  StoredModel(const node::NodeType& type, std::string name, std::string file, node::ModelPtr model,
              std::uint64_t serial)
      : type_(type), name_(std::move(name)), file_(std::move(file)), serial_(serial), model_(std::move(model)) {}

  [[nodiscard]] const node::NodeType& type() const noexcept { return type_; }
  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  [[nodiscard]] const std::string& file() const noexcept { return file_; }
  [[nodiscard]] bool is_built_in() const noexcept { return serial_ == 0; }
  [[nodiscard]] bool is_newer_than(const StoredModel& other) const noexcept { return serial_ > other.serial_; }

  // Loaders only: a built-in model is made when it is first needed.
  [[nodiscard]] node::ModelPtr get() const;

  // Loaders only: its copy among the scenes' models, if it has had one, so that it is written only once.
  [[nodiscard]] Copy copy() const;
  void note_copy(Copy copy) const;

 private:
  const node::NodeType& type_;
  std::string name_;
  std::string file_;
  std::uint64_t serial_ = 0;
  std::shared_ptr<const GeneralMidiFiles> general_midi_;
  mutable std::mutex mutex_;
  mutable node::ModelPtr model_;
  mutable std::weak_ptr<const node::Model> instrument_;  // In place of `model_`: all 128 would take gigabytes.
  mutable Copy copy_;
};

using ModelRef = std::shared_ptr<const StoredModel>;

// Like `hint`, but the `gm-` names do not make a list too long to give.
[[nodiscard]] std::string model_hint(std::string_view name, std::vector<std::string_view> known);

// Every model that has a name, by kind. A loaded model hides a built-in one of the same name until it is freed.
// Control thread.
class ModelStore {
 public:
  ModelStore() : ModelStore(GeneralMidiFiles()) {}
  explicit ModelStore(const GeneralMidiFiles& general_midi) : built_in_(built_in_with(general_midi)) {}

  [[nodiscard]] const GeneralMidiFiles& general_midi() const noexcept { return *built_in_->general_midi; }

  [[nodiscard]] ModelRef find(const node::NodeType& type, const std::string& name) const;
  [[nodiscard]] std::vector<ModelRef> all(const node::NodeType& type) const;

  // These throw Error.
  [[nodiscard]] ModelRef at(const node::NodeType& type, const std::string& name) const;
  void check_room_for(const node::NodeType& type, const std::string& name) const;
  void put(const node::NodeType& type, const std::string& name, std::string file, node::ModelPtr model);
  void free(const node::NodeType& type, const std::string& name);

  // Makes that name stand for whatever it does in `other`.
  void take_from(const ModelStore& other, const node::NodeType& type, const std::string& name);

 private:
  using Table = std::map<std::pair<std::string_view, std::string>, ModelRef>;

  struct BuiltIn {
    std::shared_ptr<const GeneralMidiFiles> general_midi;
    Table table;
  };

  // Shared by every store with those files, so that each model is made once. Any thread.
  static const BuiltIn* built_in_with(const GeneralMidiFiles& general_midi);

  const BuiltIn* built_in_;
  Table loaded_;
  std::uint64_t loads_ = 0;
};

}  // namespace morph::server
