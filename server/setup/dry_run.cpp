#include "server/setup/dry_run.hpp"

#include <algorithm>
#include <limits>

#include "server/commands/commands.hpp"
#include "server/control/controller.hpp"

namespace morph::server {
namespace {

class DryRun final : public Driver {
 public:
  DryRun(const Config& config, const Destination& destination, bool skips_builds)
      : engine_(std::make_unique<graph::Engine>(destination.format)),
        controller_(*engine_, *this, osc_addresses(), {.library = config.library, .skips_builds = skips_builds}),
        inputs_(destination.format.inputs, &silence_),
        outputs_(destination.format.outputs, &unheard_) {
    controller_.models() = ModelStore(destination.general_midi);
  }

  // What follows a /scene/load is not tried, since it acts on that scene.
  void play(const Script& script, double until_seconds) {
    const auto sender = std::make_shared<ScriptSender>(script, [this](const protocol::Message& reply) {
      if (reply.address == "/error" && !refusal_) refusal_ = error_in(reply);
      if (reply.address == "/warning") warnings_.push_back(text_of(reply));
    });
    std::size_t count = 0;
    for (const Statement& statement : script.statements) {
      if (statement.seconds > until_seconds || refusal_) break;
      controller_.receive(request_for(statement, sender, std::nullopt));
      if (statement.message.address == "/scene/load") break;
      if (++count % 1024 == 0) settle();
    }
    settle();
  }

  Scene scene() {
    Scene captured;
    const auto task = [&](Call& call) {
      capture(call.state.patch, call.state.models, [&](Scene scene) { captured = std::move(scene); });
    };
    const auto nobody = std::make_shared<ScriptSender>(Script(), [](const protocol::Message&) {});
    controller_.receive(request_for({{}, task}, std::make_shared<Ticket>(nobody), "/scene/save"));
    settle();
    return captured;
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const noexcept { return warnings_; }

  [[nodiscard]] double now() const override { return 0; }
  [[nodiscard]] double lookahead() const override { return 0; }
  [[nodiscard]] Frame frame_at(double /*time*/) const override { return 0; }
  [[nodiscard]] Status status() const override { return {}; }

 private:
  void settle() {
    for (controller_.poll(); !controller_.is_idle(); controller_.poll()) {
      engine_->process(inputs_, outputs_, 1);
    }
    if (refusal_) throw Error(*refusal_);
  }

  std::optional<Error> refusal_;
  std::vector<std::string> warnings_;
  std::unique_ptr<graph::Engine> engine_;
  Controller controller_;
  float silence_ = 0;
  float unheard_ = 0;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
};

}  // namespace

PreparedSetUp prepare(const Config& config, const Destination& destination) {
  DryRun dry_run(config, destination, /*skips_builds=*/true);
  dry_run.play(config.patch, 0);
  Scene scene = dry_run.scene();
  PreparedSetUp result{.send = config.send, .warnings = dry_run.warnings()};
  dry_run.play(config.send, 0);

  result.built = build_scene(std::move(scene), destination.cache);
  for (const auto& build : result.built.builds) {
    std::ranges::copy(build->node->warnings(), std::back_inserter(result.warnings));
  }
  return result;
}

std::vector<std::string> check_config(const Config& config, const std::filesystem::path& cache_folder) {
  const graph::Format format{.inputs = config.jack.inputs, .outputs = config.jack.outputs};
  DryRun dry_run(config, {.format = format, .general_midi = {config.soundfont, cache_folder}}, /*skips_builds=*/false);
  dry_run.play(config.patch, 0);
  dry_run.play(config.send, std::numeric_limits<double>::infinity());
  return dry_run.warnings();
}

}  // namespace morph::server
