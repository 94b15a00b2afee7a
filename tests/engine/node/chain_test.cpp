#include "engine/node/chain.hpp"

#include <catch2/catch.hpp>

#include "engine/node/build_cache.hpp"

namespace morph::node {

TEST_CASE("weights for a chain of another length go to what lies at the same alpha") {
  const Chain three({0, 0.5F, 1});
  Chain two({0, 1});
  two.use_weights_of(three, std::array{0.0F, 0.5F, 0.5F}, 0, 0);
  CHECK(two.blend(0.0F, 0) == Chain({0, 1}).blend(0.75F, 0));

  Chain one({0});
  one.use_weights_of(three, std::array{0.25F, 0.25F, 0.5F}, 0, 0);
  CHECK(one.blend(0.0F, 0) == Chain({0}).blend(0.0F, 0));
}

TEST_CASE("builds share what a cache holds while one of them lives, and two caches share nothing") {
  struct Blank final : Model {
    [[nodiscard]] std::vector<Fact> describe() const override { return {}; }
    void save(const std::filesystem::path&) const override {}
  };
  const std::vector<ModelPtr> models{std::make_shared<Blank>(), std::make_shared<Blank>()};
  int made = 0;
  const auto make = [&] { return ++made; };
  BuildCache cache;
  auto first = cache.find_or_make<int>(models, 0, make);
  CHECK(*cache.find_or_make<int>(models, 0, make) == 1);
  CHECK(*cache.find_or_make<int>(models, 1, make) == 2);
  CHECK(*cache.find_or_make<int>({models[1], models[0]}, 0, make) == 3);
  CHECK(*BuildCache().find_or_make<int>(models, 0, make) == 4);
  first.reset();
  CHECK(models[0].use_count() == 1);
  CHECK(*cache.find_or_make<int>(models, 0, make) == 5);
}

}  // namespace morph::node
