#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <list>
#include <set>
#include <vector>

#include "engine/node/build_cache.hpp"
#include "server/control/driver.hpp"
#include "server/control/latecomers.hpp"
#include "server/control/pending_requests.hpp"
#include "server/control/rebuilds.hpp"
#include "server/control/watches.hpp"
#include "server/host/loader.hpp"
#include "server/host/model_store.hpp"
#include "server/host/patch.hpp"

namespace morph::server {

// Counts since the start.
struct Traffic {
  std::int64_t received = 0;
  std::int64_t late = 0;  // Of bundles.
  std::int64_t dropped = 0;
  std::int64_t faults = 0;  // Of nodes that had to be reset.
};

struct ControllerOptions {
  std::vector<std::filesystem::path> library;

  // Called from a loader when the controller should be polled. Without it there are no loader threads: loads happen
  // as they are asked for, and take no time on the driver's clock.
  std::function<void()> wake;

  // Nodes are silent stand-ins that cost nothing to build, for finding out what a script would set up.
  bool skips_builds = false;
};

class SceneStore;

// All that commands act on. Control thread.
struct State {
  // Something to do once a sender's requests, up to one of them, have taken effect.
  struct Sync {
    SenderPtr sender;
    std::uint64_t ticket;
    std::function<void()> then;
  };

  static constexpr std::size_t kLoaderThreads = 2;

  State(graph::Engine& engine, const Driver& engine_driver, const ControllerOptions& options)
      : driver(engine_driver),
        library(options.library),
        skips_builds(options.skips_builds),
        pending(/*tells_senders_apart=*/options.wake != nullptr),
        patch(engine),
        file_loader(options.wake ? kLoaderThreads : 0, options.wake),
        node_builder(options.wake ? kLoaderThreads : 0, options.wake),
        scene_loader(options.wake ? 1 : 0, options.wake),
        scene_writer(options.wake ? 1 : 0, options.wake, Loader::Memory::kUnlimited) {}

  // The nodes that there are, and those that are being made or waiting to be.
  [[nodiscard]] std::set<std::string> node_names() const {
    const std::vector<std::string> changing = pending.changing(Dependency::On::kNode);
    std::set<std::string> names(changing.begin(), changing.end());
    for (const auto& [name, node] : patch.nodes()) names.insert(name);
    return names;
  }

  [[nodiscard]] bool is_loading() const noexcept {
    return file_loader.is_busy() || node_builder.is_busy() || scene_loader.is_busy() || scene_writer.is_busy();
  }

  const Driver& driver;
  std::vector<std::filesystem::path> library;
  bool skips_builds;
  SceneStore* scenes = nullptr;  // With none, /scene messages are checked and not carried out.
  node::BuildCache build_cache;
  ModelStore models;
  PendingRequests pending;
  Patch patch;
  Latecomers latecomers{patch, pending};
  Rebuilds rebuilds{*this};
  Watches watches;
  std::list<Sync> syncs;
  Traffic traffic;
  bool quitting = false;

  // Apart, so that neither adding a node nor saving a scene queues behind the analysis of a long recording.
  Loader file_loader;
  Loader node_builder;
  Loader scene_loader;
  Loader scene_writer;
};

}  // namespace morph::server
