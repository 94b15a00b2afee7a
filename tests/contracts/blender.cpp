// A morph along its inputs, with no models. Output n is the blend of channel n of each input, times `trim_n`, `late`
// frames late. Its table is longer than any real one, and has gain and alpha at the end.
#include <fmt/core.h>

#include "engine/node/node_type.hpp"

namespace morph::blender {
namespace {

enum Row : std::size_t { kInputs = node::kMaxChannels, kInputChannels, kOutputs, kLate, kAlpha, kGain };

node::Layout layout_of(std::span<const float> settings, double /*sample_rate*/) {
  const auto count = [&](Row row) { return static_cast<std::size_t>(settings[row]); };
  return {count(kInputs), count(kInputChannels), count(kOutputs), static_cast<Frame>(settings[kLate])};
}

class Blender final : public node::Node {
 public:
  explicit Blender(const node::Layout& layout)
      : layout_(layout), lines_(layout.outputs, std::vector<float>(layout.delay + 1)) {}

  void process(const node::Block& block) noexcept override {
    for (std::size_t i = 0; i < block.frames; ++i) {
      const Frame now = block.start + static_cast<Frame>(i);
      const node::Blend blend = block.chain.blend(block.alpha(i), now);
      for (std::size_t channel = 0; channel < lines_.size(); ++channel) {
        float sum = 0;
        for (const auto [source, weight] : blend.terms()) {
          sum += weight * block.inputs[source * layout_.input_channels + channel % layout_.input_channels][i];
        }
        std::vector<float>& line = lines_[channel];
        line[now % line.size()] = sum * block.parameters[channel][i];
        block.outputs[channel][i] = line[(now + 1) % line.size()];
        quiet_frames_ = sum != 0 ? 0 : quiet_frames_;
      }
      ++quiet_frames_;
    }
  }

  void reset() noexcept override {
    for (std::vector<float>& line : lines_) std::ranges::fill(line, 0.0F);
  }

  [[nodiscard]] bool is_sounding() const noexcept override { return quiet_frames_ <= layout_.delay; }

 private:
  node::Layout layout_;
  std::vector<std::vector<float>> lines_;
  Frame quiet_frames_ = 0;
};

std::vector<node::ParameterSpec> make_rows() {
  static std::array<std::string, node::kMaxChannels> names;
  std::vector<node::ParameterSpec> rows;
  for (std::string& name : names) {
    name = fmt::format("trim_{}", rows.size() + 1);
    rows.push_back({.name = name, .min = -1, .initial = 1, .description = "Factor for one output"});
  }
  const auto add_size = [&](std::string_view name, float min, float max, float initial) {
    rows.push_back({.name = name,
                    .kind = node::ParameterSpec::Kind::kWhole,
                    .min = min,
                    .max = max,
                    .initial = initial,
                    .rebuilds = true,
                    .description = "Part of the layout"});
  };
  add_size("inputs", 2, node::kMaxInputs, 2);
  add_size("input_channels", 1, node::kMaxChannels, 1);
  add_size("outputs", 1, node::kMaxChannels, 8);
  add_size("late", 0, 4800, 100);
  rows.insert(rows.end(), {node::alpha_parameter(-1, 2), node::kGainParameter});
  return rows;
}

}  // namespace

const node::NodeType& node_type() {
  static const std::vector<node::ParameterSpec> kRows = make_rows();
  static const node::NodeType kType{.name = "blender",
                                    .description = "Blends its inputs",
                                    .parameters = kRows,
                                    .layout = layout_of,
                                    .make_node = [](const node::Recipe& recipe) -> std::unique_ptr<node::Node> {
                                      return std::make_unique<Blender>(layout_of(recipe.settings, recipe.sample_rate));
                                    }};
  return kType;
}

}  // namespace morph::blender
