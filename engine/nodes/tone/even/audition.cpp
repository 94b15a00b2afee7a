#include "engine/nodes/tone/even/audition.hpp"

#include "engine/dsp/flush_denormals.hpp"
#include "engine/nodes/tone/realtime/voice.hpp"

namespace morph::tone {

std::vector<float> audition(const Mix& mix, double most_seconds) {
  const dsp::FlushDenormals flush;
  Voice voice(mix.size, kAnalysisRate);
  Noise noise(kAnalysisRate);
  voice.start({.velocity = node::Voices::kPlayVelocity}, mix, 1);
  std::vector<float> sound;
  for (bool sounds = true; sounds && std::ssize(sound) < to_frames(most_seconds, kAnalysisRate);) {
    const Frame start = std::ssize(sound);
    sound.resize(sound.size() + kMaxSlice);
    sounds = voice.render(mix, start, std::span(sound).last(kMaxSlice), noise);
    noise.render(mix.focus, start, std::span(sound).last(kMaxSlice));
  }
  return sound;
}

}  // namespace morph::tone
