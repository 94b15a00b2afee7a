#include "server/offline/session.hpp"
#include "server/commands/commands.hpp"

namespace morph::server {

OfflineSession::OfflineSession(const graph::Format& format, std::size_t block,
                               std::vector<std::filesystem::path> library)
    : block_(block),
      engine_(std::make_unique<graph::Engine>(format)),
      controller_(*engine_, *this, osc_addresses(), {.library = std::move(library)}),
      buffers_(format.inputs + format.outputs, std::vector<float>(block)) {
  for (std::size_t i = 0; i < format.inputs; ++i) inputs_.push_back(buffers_[i].data());
  for (std::size_t i = 0; i < format.outputs; ++i) outputs_.push_back(buffers_[format.inputs + i].data());
}

double OfflineSession::now() const {
  return static_cast<double>(engine_->frames_done()) / engine_->format().sample_rate;
}

double OfflineSession::lookahead() const { return static_cast<double>(block_) / engine_->format().sample_rate; }

Frame OfflineSession::frame_at(double time) const { return to_frames(time, engine_->format().sample_rate); }

void OfflineSession::use_state_folder(StateFolder folder, ReplyHandler on_reply) {
  switcher_.emplace(controller_, std::move(folder), std::move(on_reply));
}

void OfflineSession::play(const Script& script, ReplyHandler on_reply) {
  const auto sender = std::make_shared<ScriptSender>(script, std::move(on_reply));
  for (const Statement& statement : script.statements) {
    const double time = now() + statement.seconds;
    cues_.emplace_hint(cues_.end(), time, Cue{statement, sender});
    last_cue_ = std::max(last_cue_, frame_at(time));
  }
}

void OfflineSession::process(std::span<const float> input, std::span<float> output,
                             std::span<const graph::MidiMessage> midi) {
  // A score is fed as it falls due, so that it can be longer than the limit on waiting messages.
  for (auto cue = cues_.begin(); cue != cues_.end() && cue->first <= now() + lookahead(); cue = cues_.erase(cue)) {
    controller_.receive(request_for(cue->second.statement, cue->second.sender, cue->first));
  }
  controller_.poll();

  const std::size_t frames = output.size() / outputs_.size();
  for (std::size_t channel = 0; channel < inputs_.size(); ++channel) {
    for (std::size_t i = 0; i < frames; ++i) buffers_[channel][i] = input[i * inputs_.size() + channel];
  }
  engine_->process(inputs_, outputs_, frames, midi);
  for (std::size_t channel = 0; channel < outputs_.size(); ++channel) {
    for (std::size_t i = 0; i < frames; ++i) output[i * outputs_.size() + channel] = outputs_[channel][i];
  }
  controller_.poll();
}

}  // namespace morph::server
