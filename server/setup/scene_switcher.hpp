#pragma once

#include <functional>

#include "server/control/controller.hpp"
#include "server/control/scene_store.hpp"
#include "server/setup/autosave_claim.hpp"
#include "server/setup/state_folder.hpp"

namespace morph::server {

// Saves and replaces a controller's whole set-up: for scenes, for a config, and for a new sample rate. Whatever is
// slow or can fail happens on a loader first, so a change is all or nothing. Each takes its turn among the messages.
// Control thread.
class SceneSwitcher final : public SceneStore {
 public:
  // Called when work that no message asked for has ended, with the cause if it failed.
  using Then = std::function<void(const std::optional<Error>& failure)>;

  // `on_reply` gets the replies to the `send` lines of configs and scenes, and the warnings that no sender is due.
  SceneSwitcher(Controller& controller, StateFolder folder, ReplyHandler on_reply);

  void save(Call& call, const std::string& name) override;
  void load(Call& call, const std::string& name, std::optional<double> crossfade_seconds) override;
  void list(Call& call) override;

  // Sets up the config that `read` gives on a loader, and then calls `adopt` with it. With `resumes`, the autosave
  // stands in for its models, nodes and lines at time 0, if there is one that loads.
  void use_config(std::function<Config()> read, bool resumes, std::function<void(const Config&)> adopt, Then then);

  // From now on the scene "autosave" is the one that belongs to the server on `port`.
  void claim_autosave(std::uint16_t port);

  // Waits for no load, and holds up no message.
  void autosave(Then then);

  void after_saves(Then then);

  // Builds everything again for `sample_rate`, calls `switch_rate`, which must set the engine's, and carries on from
  // where it was.
  void change_rate(double sample_rate, std::function<void()> switch_rate, Then then);

 private:
  [[nodiscard]] std::string file_name(const std::string& scene) const;
  void write(Call& call, const std::string& name, Scene scene) const;
  void run(std::string address, Dependencies dependencies, std::function<void(Call&)> work, Then then);
  void put_in_place(Call& call, const PreparedSetUp& prepared, std::optional<double> crossfade_seconds,
                    SenderPtr& author);

  Controller& controller_;
  StateFolder folder_;
  ReplyHandler on_reply_;
  std::optional<AutosaveClaim> autosave_claim_;

  // Their timed lines are dropped when they are replaced. A config's outlast the scenes that it loads.
  SenderPtr config_author_;
  SenderPtr scene_author_;
};

}  // namespace morph::server
