#pragma once

#include <optional>
#include <vector>

#include "engine/node/voices.hpp"
#include "engine/nodes/string/model/even_table.hpp"
#include "engine/nodes/string/realtime/string_voice.hpp"

namespace morph::string {

// A keyboard of strings on one plate, which morphs along a chain of models. Made on a loader; audio thread from then
// on.
class StringNode final : public node::PolyphonicNode {
 public:
  StringNode(StringMorph morph, EvenTable even, std::size_t voices, double sample_rate);

  void process(const node::Block& block) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override { return awake_ || PolyphonicNode::is_sounding(); }

 private:
  void start(std::size_t index, const node::Note& note) noexcept override;
  void release(std::size_t index) noexcept override;
  bool render(std::size_t index, const node::Note& note, const node::Block& block, std::size_t offset,
              std::span<float> output) noexcept override;

  void read_controls(const node::Block& block, std::size_t offset) noexcept;

  StringMorph morph_;
  EvenTable even_;
  std::vector<StringVoice> strings_;
  Plate plate_;
  Setting setting_;
  double plate_lag_frames_;
  std::optional<Frame> read_at_;  // When the controls were last read, if the plate has to glide from there.
  bool awake_ = false;
};

}  // namespace morph::string
