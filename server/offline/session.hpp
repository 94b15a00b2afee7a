#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "server/control/controller.hpp"
#include "server/setup/scene_switcher.hpp"

namespace morph::server {

// The controller and the engine on one thread, with a clock that counts frames. Loads take no time on it, so a script
// sounds the same in every run.
class OfflineSession final : public Driver {
 public:
  OfflineSession(const graph::Format& format, std::size_t block, std::vector<std::filesystem::path> library);

  // Lets scripts save and load scenes. `on_reply` gets the replies to the scenes' own lines.
  void use_state_folder(StateFolder folder, ReplyHandler on_reply);

  // The script's time 0 is now. Statements with the same time keep the order of their scripts.
  void play(const Script& script, ReplyHandler on_reply);

  // Runs up to one block, from and to interleaved frames.
  void process(std::span<const float> input, std::span<float> output, std::span<const graph::MidiMessage> midi = {});

  // When the last statement of any script lands.
  [[nodiscard]] Frame last_cue() const noexcept { return last_cue_; }

  [[nodiscard]] const graph::Engine& engine() const noexcept { return *engine_; }
  [[nodiscard]] SceneSwitcher* switcher() noexcept { return switcher_ ? &*switcher_ : nullptr; }
  [[nodiscard]] Controller& controller() noexcept { return controller_; }

  [[nodiscard]] double now() const override;
  [[nodiscard]] double lookahead() const override;
  [[nodiscard]] Frame frame_at(double time) const override;
  [[nodiscard]] Status status() const override { return {.period = block_}; }

 private:
  struct Cue {
    Statement statement;
    SenderPtr sender;
  };

  std::size_t block_;
  std::unique_ptr<graph::Engine> engine_;
  Controller controller_;
  std::optional<SceneSwitcher> switcher_;
  std::multimap<double, Cue> cues_;
  Frame last_cue_ = 0;
  std::vector<std::vector<float>> buffers_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
};

}  // namespace morph::server
