// Notes that can be counted in the output. Pitches 60 to 67 each have an output, which carries velocity / 4096 for
// every note of that pitch that has not been released. A released note keeps its voice, in silence, for 20 ms.
// Output 9 carries the sum of each such note's blend of the models, which are the numbers 0, 1 and 2, over 64.
#include "engine/node/node_type.hpp"
#include "engine/node/voices.hpp"

namespace morph::organ {
namespace {

constexpr std::size_t kPitches = 8;
constexpr std::array<std::string_view, 3> kNames{"zero", "one", "two"};
constexpr std::array kRows{node::kVoicesParameter, node::kSustainParameter, node::kBendParameter,
                           node::alpha_parameter(-1, 2), node::kGainParameter};

struct Number final : node::Model {
  explicit Number(float number) : value(number) {}
  [[nodiscard]] std::vector<node::Fact> describe() const override { return {{"value", double{value}}}; }
  void save(const std::filesystem::path& /*file*/) const override { throw std::logic_error("it is built in"); }
  float value;
};

class Organ final : public node::PolyphonicNode {
 public:
  explicit Organ(const node::Recipe& recipe)
      : PolyphonicNode(static_cast<std::size_t>(recipe.settings[0]), recipe.sample_rate),
        tail_frames_(to_frames(0.02, recipe.sample_rate)),
        tails_(notes().capacity()) {
    for (const node::ModelPtr& model : recipe.models) values_.push_back(static_cast<const Number&>(*model).value);
  }

  void process(const node::Block& block) noexcept override { notes().process(block); }

 private:
  void start(std::size_t voice, const node::NoteControls& /*controls*/) noexcept override { tails_[voice].reset(); }
  void release(std::size_t voice) noexcept override { tails_[voice] = tail_frames_; }

  bool render(std::size_t voice, const node::VoiceBlock& part) noexcept override {
    if (std::optional<Frame>& tail = tails_[voice]) return (*tail -= static_cast<Frame>(part.frames)) > 0;
    const std::span outputs = part.block.outputs;
    for (std::size_t at = 0; at < part.frames; ++at) {
      const std::size_t i = part.offset + at;
      outputs[static_cast<std::size_t>(part.note.pitch.value_or(60) - 4) % kPitches][i] += part.note.velocity / 4096;
      const node::NoteControls controls = part.controls(at);
      const node::Blend blend = controls.blend(controls.alpha());
      for (const auto [source, weight] : blend.terms()) outputs[kPitches][i] += weight * values_[source] / 64;
    }
    return true;
  }

  Frame tail_frames_;
  std::vector<std::optional<Frame>> tails_;  // By voice: what is left, once it is released.
  std::vector<float> values_;
};

}  // namespace

const node::NodeType& node_type() {
  static constexpr node::NodeType kType{
      .name = "organ",
      .model_kind = "number",
      .description = "Shows which notes it holds",
      .parameters = kRows,
      .layout = [](std::span<const float>, double) { return node::Layout{.outputs = kPitches + 1}; },
      .plays_notes = true,
      .holds_notes = true,
      .built_in_models = kNames,
      .default_models = std::span(kNames).first<2>(),
      .make_built_in = [](std::string_view name) -> node::ModelPtr {
        return std::make_shared<Number>(std::ranges::find(kNames, name) - kNames.begin());
      },
      .make_node = [](const node::Recipe& recipe) -> std::unique_ptr<node::Node> {
        return std::make_unique<Organ>(recipe);
      }};
  return kType;
}

}  // namespace morph::organ
