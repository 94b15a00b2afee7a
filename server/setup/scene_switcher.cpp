#include "server/setup/scene_switcher.hpp"

#include <algorithm>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/host/memory.hpp"
#include "server/setup/scene_draft.hpp"

namespace morph::server {
namespace {

struct ReadyConfig {
  Config config;
  PreparedSetUp prepared;
};

Destination destination_of(State& state) {
  return {state.patch.engine().format(), &state.build_cache, state.models.general_midi()};
}

// Captures the set-up as it is now, and goes on with the call, which keeps its dependencies all the while.
void with_scene(const Call& call, std::function<void(Call&, Scene)> then) {
  capture(
      call.state.patch, call.state.models,
      [later = call.sequel(), hold = call.state.pending.hold(call.dependencies, call.caller.sender()),
       then = std::move(then)](Scene scene) mutable { later.caller.attempt([&] { then(later, std::move(scene)); }); });
}

std::optional<float> pitch_of(const protocol::Message& note) {
  if (note.arguments.empty()) return {};
  return protocol::parse_number(protocol::to_text(note.arguments.front()));
}

// `held` is one of an autosave's lines. `line` may have a pattern for its address.
bool holds_again(const protocol::Message& line, const protocol::Message& held) {
  constexpr std::size_t kWithoutLength = 2;
  return held.address.ends_with("/note") && line.arguments.size() <= kWithoutLength &&
         pitch_of(line) == pitch_of(held) &&
         std::ranges::equal(protocol::split_address(line.address), protocol::split_address(held.address),
                            protocol::matches);
}

// The config's timed lines start over. A note that was saved while held is let go where they first strike it again,
// or it would sound twice from then on.
void add_timed_lines(const Script& config, Script& autosave) {
  std::vector<Statement> saved = autosave.statements;
  autosave.folder = config.folder;
  for (const Statement& line : config.statements) {
    if (line.seconds == 0) continue;
    const auto struck =
        std::ranges::partition(saved, [&](const Statement& held) { return !holds_again(line.message, held.message); });
    for (const Statement& held : struck) {
      const protocol::Message let_go{held.message.address, {held.message.arguments.at(0), 0.0}};
      autosave.statements.push_back({line.seconds, let_go, line.place});
    }
    saved.erase(struck.begin(), struck.end());
    autosave.statements.push_back(line);
  }
}

PreparedSetUp resume(const StateFolder& folder, const std::string& name, const Config& config,
                     const Destination& destination) {
  std::string cause;
  try {
    // It had room before, and loading it takes a little more for a moment.
    const MemoryScope unbound(false);
    PreparedSetUp prepared = folder.load(name, destination, config.library, /*is_remote=*/false);
    add_timed_lines(config.send, prepared.send);
    prepared.warnings.push_back(fmt::format("carrying on from the autosave in {}; SIGHUP goes back to the config",
                                            in_quotes(folder.path().string())));
    return prepared;
  } catch (const Error& error) {
    cause = error.what();
  } catch (const std::bad_alloc& failure) {
    cause = error_for(failure).what();
  }
  PreparedSetUp prepared = prepare(config, destination);
  prepared.warnings.push_back(fmt::format("the autosave does not load, and is kept as the scene {}: {}",
                                          in_quotes(folder.set_aside(name)), cause));
  return prepared;
}

}  // namespace

SceneSwitcher::SceneSwitcher(Controller& controller, StateFolder folder, ReplyHandler on_reply)
    : controller_(controller), folder_(std::move(folder)), on_reply_(std::move(on_reply)) {
  controller_.use_scenes(this);
}

void SceneSwitcher::claim_autosave(std::uint16_t port) {
  if (!autosave_claim_) autosave_claim_.emplace(folder_, port);
}

std::string SceneSwitcher::file_name(const std::string& scene) const {
  return scene == kAutosaveName && autosave_claim_ ? autosave_claim_->name() : scene;
}

void SceneSwitcher::save(Call& call, const std::string& name) {
  const std::shared_ptr<const SceneDraft> draft = SceneDraft::start(call);
  call.in_turn({{{Dependency::On::kScene, name, true}, kUsingScenes, draft->until_whole()},
                [this, name, draft](Call& turn) { write(turn, name, draft->scene()); }},
               {name});
}

void SceneSwitcher::write(Call& call, const std::string& name, Scene scene) const {
  call.defer(
      call.state.scene_writer,
      [folder = folder_, file = file_name(name), scene = std::move(scene)] {
        folder.save(file, scene);
        return true;
      },
      [name](Call& later, bool) { later.caller.done(name); });
}

void SceneSwitcher::load(Call& call, const std::string& name, std::optional<double> crossfade_seconds) {
  call.defer(
      call.state.scene_loader,
      [folder = folder_, file = file_name(name), destination = destination_of(call.state), library = call.state.library,
       is_remote = call.caller.sender().is_remote()] { return folder.load(file, destination, library, is_remote); },
      [this, name, crossfade_seconds](Call& later, const PreparedSetUp& prepared) {
        put_in_place(later, prepared, crossfade_seconds, scene_author_);
        later.caller.done(name);
      });
}

void SceneSwitcher::list(Call& call) {
  call.dependencies.clear();
  call.defer(
      call.state.scene_loader, [folder = folder_] { return folder.names(); },
      [](Call& later, const std::vector<std::string>& names) {
        for (const std::string& name : names)
          later.caller.reply({"/entry", {printable("/scene/" + name), printable(name)}});
        later.caller.done("/scene");
      });
}

void SceneSwitcher::put_in_place(Call& call, const PreparedSetUp& prepared, std::optional<double> crossfade_seconds,
                                 SenderPtr& author) {
  for (const std::string& warning : prepared.warnings) call.caller.warn(warning);
  restore(call.state.patch, call.state.models, prepared.built, crossfade_seconds);
  for (const SenderPtr& old : {scene_author_, author}) {
    if (old) controller_.cancel(*old);
  }
  author = std::make_shared<ScriptSender>(prepared.send, on_reply_);

  std::vector<Request> lines;
  for (const Statement& line : prepared.send.statements) {
    if (line.seconds == 0) lines.push_back(request_for(line, author, std::nullopt));
  }
  controller_.sync(author, [ticket = call.caller.ticket] {});  // The caller's /sync waits for these too.
  for (const Statement& line : prepared.send.statements) {
    if (line.seconds > 0) lines.push_back(request_for(line, author, line.seconds));
  }
  controller_.put_first(call, std::move(lines));
}

void SceneSwitcher::run(std::string address, Dependencies dependencies, std::function<void(Call&)> work, Then then) {
  const auto failure = std::make_shared<std::optional<Error>>();
  const auto sender = std::make_shared<ScriptSender>(Script(), [this, failure](const protocol::Message& reply) {
    if (reply.address == "/error") *failure = error_in(reply);
    if (reply.address == "/warning") on_reply_(reply);
  });
  controller_.receive(
      request_for({std::move(dependencies), std::move(work)}, std::make_shared<Ticket>(sender), std::move(address)));
  controller_.sync(sender, [failure, then = std::move(then)] { then(*failure); });
}

void SceneSwitcher::use_config(std::function<Config()> read, bool resumes, std::function<void(const Config&)> adopt,
                               Then then) {
  const auto make_ready = [folder = folder_, saved = file_name(kAutosaveName), read = std::move(read),
                           resumes](Destination destination) {
    ReadyConfig ready{read()};
    destination.general_midi = {ready.config.soundfont, folder.cache_folder()};
    const bool is_resumed = resumes && ready.config.autosave_seconds > 0 && folder.has(saved);
    ready.prepared = is_resumed ? resume(folder, saved, ready.config, destination) : prepare(ready.config, destination);
    return ready;
  };
  const auto work = [this, make_ready, adopt = std::move(adopt)](Call& call) {
    call.defer(
        call.state.scene_loader,
        [make_ready, destination = destination_of(call.state)] { return make_ready(destination); },
        [this, adopt](Call& later, const ReadyConfig& ready) {
          later.state.library = ready.config.library;
          put_in_place(later, ready.prepared, std::nullopt, config_author_);
          adopt(ready.config);
        });
  };
  run("the config", {kSetUpExclusive}, work, std::move(then));
}

void SceneSwitcher::autosave(Then then) {
  const auto work = [this](Call& call) {
    with_scene(call, [this](Call& later, Scene scene) { write(later, kAutosaveName, std::move(scene)); });
  };
  run("autosave", {kUsingScenes}, work, std::move(then));
}

void SceneSwitcher::after_saves(Then then) {
  run(
      "exit", {kAfterScenes}, [](Call&) {}, std::move(then));
}

void SceneSwitcher::change_rate(double sample_rate, std::function<void()> switch_rate, Then then) {
  const auto rebuild_all = [sample_rate, switch_rate = std::move(switch_rate)](Call& call, Scene scene) {
    scene.format.sample_rate = sample_rate;
    call.defer(
        call.state.node_builder,
        [scene = std::move(scene), cache = &call.state.build_cache] {
          const MemoryScope unbound(false);  // The alternative is silence.
          return build_scene(scene, cache);
        },
        [switch_rate](Call& later, const BuiltScene& built) {
          switch_rate();
          restore(later.state.patch, later.state.models, built, 0.0);
        });
  };
  run(
      "the sample rate", {kSetUpExclusive, kRateExclusive},
      [rebuild_all](Call& call) { with_scene(call, rebuild_all); }, std::move(then));
}

}  // namespace morph::server
