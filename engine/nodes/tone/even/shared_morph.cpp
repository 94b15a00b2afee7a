#include "engine/nodes/tone/even/shared_morph.hpp"

#include <map>
#include <mutex>

#include "engine/nodes/tone/even/even_path.hpp"

namespace morph::tone {

std::shared_ptr<const Morph> shared_morph(const std::vector<node::ModelPtr>& models, Form form) {
  // It keeps its models, so that no other model takes the address of one while it can be found.
  struct Made {
    std::vector<node::ModelPtr> models;
    Morph morph;
  };
  using Key = std::pair<Form, std::vector<const node::Model*>>;
  static std::mutex mutex;
  static std::map<Key, std::weak_ptr<const Morph>> living;

  Key key{form, {}};
  for (const node::ModelPtr& model : models) key.second.push_back(model.get());
  std::unique_lock lock(mutex);
  std::erase_if(living, [](const auto& entry) { return entry.second.expired(); });
  if (auto morph = living[key].lock()) return morph;

  lock.unlock();
  const auto made = std::make_shared<const Made>(Made{models, even_morph(models, form)});
  std::shared_ptr<const Morph> morph(made, &made->morph);
  lock.lock();
  living[key] = morph;
  return morph;
}

}  // namespace morph::tone
