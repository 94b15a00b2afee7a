#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <tuple>
#include <typeindex>
#include <vector>

#include "engine/node/model.hpp"

namespace morph::node {

// Lets builds share what is slow to work out from a chain of models, such as a morph's even path. An entry lasts as
// long as some build uses it, so a node that is built again finds that of the build which it replaces. Each host has
// one. Loaders, several at a time.
class BuildCache {
 public:
  // `variant` stands for whatever else `make` depends on.
  template <typename T>
  [[nodiscard]] std::shared_ptr<const T> find_or_make(const std::vector<ModelPtr>& models, int variant,
                                                      const std::function<T()>& make) {
    Key key{typeid(T), variant, {}};
    for (const ModelPtr& model : models) std::get<2>(key).push_back(model.get());
    if (auto found = find(key)) return std::static_pointer_cast<const T>(std::move(found));

    // It keeps its models, so that no other model takes the address of one while it can be found.
    const auto made = std::make_shared<const std::pair<std::vector<ModelPtr>, T>>(models, make());
    std::shared_ptr<const T> value(made, &made->second);
    const std::scoped_lock lock(mutex_);
    entries_[key] = value;
    return value;
  }

 private:
  using Key = std::tuple<std::type_index, int, std::vector<const Model*>>;

  [[nodiscard]] std::shared_ptr<const void> find(const Key& key) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(entries_, [](const auto& entry) { return entry.second.expired(); });
    const auto entry = entries_.find(key);
    return entry == entries_.end() ? nullptr : entry->second.lock();
  }

  std::mutex mutex_;
  std::map<Key, std::weak_ptr<const void>> entries_;
};

}  // namespace morph::node
