#include "server/offline/render.hpp"

#include <algorithm>

#include "server/offline/session.hpp"

namespace morph::server {
namespace {

// A loop or a held note never ends, so a render without a length gives up this long after score and input have.
constexpr double kLongestTailSeconds = 60;

// Passes replies on, and keeps the first error to be thrown once the controller has returned.
class ReplyFilter {
 public:
  explicit ReplyFilter(ReplyHandler on_reply) : on_reply_(std::move(on_reply)) {}

  [[nodiscard]] ReplyHandler handler() {
    return [this](const protocol::Message& reply) {
      if (reply.address == "/error") {
        if (!error_) error_ = text_of(reply);
      } else if (reply.address != "/done" && on_reply_) {
        on_reply_(reply);
      }
    };
  }

  void warn(const std::string& text) { handler()({"/warning", {"", text}}); }

  void throw_if_failed() const {
    if (error_) throw Error(ErrorCode::kBadArgument, "{}", *error_);
  }

 private:
  ReplyHandler on_reply_;
  std::optional<std::string> error_;
};

// Holds back silence that may turn out to be the end, so that a render's length does not depend on its block size.
class TailTrimmer {
 public:
  explicit TailTrimmer(const RenderJob& job) : job_(job), channels_(job.config.jack.outputs) {}

  // Frames before `kept_until` are written whatever they hold.
  void write(std::span<const float> samples, Frame kept_until) {
    constexpr float kSilence = 1e-5F;  // -100 dBFS
    const std::size_t old_size = held_.size();
    held_.insert(held_.end(), samples.begin(), samples.end());
    std::size_t end = samples.size();
    while (end > 0 && std::abs(samples[end - 1]) < kSilence) --end;
    const std::size_t heard = end == 0 ? 0 : (old_size + end + channels_ - 1) / channels_;
    const auto owed = static_cast<std::size_t>(std::max<Frame>(0, kept_until - written_));
    const std::size_t frames = std::min(std::max(heard, owed), held_.size() / channels_);
    if (frames == 0) return;
    job_.write(std::span(held_).first(frames * channels_));
    held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(frames * channels_));
    written_ += static_cast<Frame>(frames);
  }

  [[nodiscard]] Frame written() const noexcept { return written_; }

 private:
  const RenderJob& job_;
  std::size_t channels_;
  std::vector<float> held_;
  Frame written_ = 0;
};

}  // namespace

Frame render(const RenderJob& job) {
  ReplyFilter replies(job.on_reply);
  const graph::Format format{job.sample_rate, job.config.jack.inputs, job.config.jack.outputs};
  OfflineSession session(format, job.block, job.config.library);
  const StateFolder state_folder(job.state_folder);
  session.use_state_folder(state_folder, replies.handler());
  session.controller().models() = ModelStore({job.config.soundfont, state_folder.cache_folder()});
  for (const auto& [type, name, model] : job.models) session.controller().models().put(*type, name, name, model);
  for (const Script* script : {&job.config.patch, &job.config.send, &job.score})
    session.play(*script, replies.handler());

  std::vector<float> input(job.block * format.inputs);
  std::vector<float> output(job.block * format.outputs);
  TailTrimmer trimmer(job);
  Frame input_end = 0;
  std::optional<Frame> quiet_since;
  while (!session.controller().is_quitting()) {
    const Frame now = session.engine().frames_done();
    const std::size_t frames_read = job.read && input_end == now ? job.read(input) : 0;
    std::fill(input.begin() + static_cast<std::ptrdiff_t>(frames_read * format.inputs), input.end(), 0.0F);
    input_end += static_cast<Frame>(frames_read);

    const Frame content_end = std::max(input_end, session.last_cue());
    const Frame end =
        job.seconds ? session.frame_at(*job.seconds) : content_end + session.frame_at(kLongestTailSeconds);
    if (now >= end && !job.seconds) replies.warn("the sound had not ended a minute after the score; give --seconds");
    const bool is_quiet = now > content_end && session.controller().is_idle() && !session.engine().is_sounding();
    quiet_since = is_quiet ? quiet_since.value_or(now) : std::optional<Frame>();
    // The last sound may still be on its way through the delays that line paths up.
    const bool has_ended = quiet_since && now >= *quiet_since + session.engine().latency();
    if (now >= end || (!job.seconds && has_ended)) break;

    const auto samples = std::span(output).first(std::min<std::size_t>(job.block, end - now) * format.outputs);
    session.process(input, samples);
    replies.throw_if_failed();
    trimmer.write(samples, job.seconds ? end : content_end);
  }
  return trimmer.written();
}

}  // namespace morph::server
