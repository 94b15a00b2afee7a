#pragma once

#include <memory>
#include <vector>

#include "engine/node/voices.hpp"
#include "engine/nodes/tone/realtime/voice.hpp"

namespace morph::tone {

// Plays notes on a morph of tones. Made on a loader; audio thread from then on.
class ToneNode final : public node::PolyphonicNode {
 public:
  ToneNode(std::shared_ptr<const Morph> morph, std::size_t voices, double sample_rate);

  void process(const node::Block& block) noexcept override;
  void handle(const node::Event& event) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override { return has_notes() || noise_.is_sounding(); }

 private:
  void start(std::size_t slot, const node::Note& note, const node::Block& block, std::size_t offset) noexcept override;
  void release(std::size_t slot, const node::Block& block, std::size_t offset) noexcept override;
  bool render(std::size_t slot, const node::Block& block, std::size_t offset,
              std::span<float> output) noexcept override;
  void update_mix(const node::Block& block) noexcept;

  std::shared_ptr<const Morph> morph_;
  Mix mix_;
  bool has_news_ = true;
  std::vector<Voice> voices_;
  Noise noise_;
  unsigned started_ = 0;
};

}  // namespace morph::tone
