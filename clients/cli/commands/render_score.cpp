#include "clients/cli/commands/render_score.hpp"

#include <algorithm>

#include "clients/cli/console.hpp"
#include "clients/cli/settings.hpp"
#include "clients/cli/sources.hpp"
#include "engine/base/words.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/files/audio_writer.hpp"

namespace morph::cli {
namespace {

// Feeds channel n of `file`, at the job's rate, to its input n.
std::shared_ptr<const files::AudioReader> read_from_file(server::RenderJob& job, const std::string& file) {
  auto reader = std::make_shared<files::AudioReader>(file, job.sample_rate);
  const std::size_t inputs = job.config.jack.inputs;
  job.read = [reader, inputs, block = job.block, frames = std::vector<float>()](std::span<float> interleaved) mutable {
    const std::size_t channels = reader->channels();
    frames.resize(block * channels);
    const std::size_t count = reader->read(frames);
    std::ranges::fill(interleaved, 0.0F);
    for (std::size_t i = 0; i < count && inputs > 0; ++i) {
      std::copy_n(&frames[i * channels], std::min(channels, inputs), &interleaved[i * inputs]);
    }
    return count;
  };
  return reader;
}

}  // namespace

void render_to_file(server::RenderJob job, const std::optional<std::string>& input_file, const std::string& file,
                    std::optional<double> expected_seconds) {
  const auto input = input_file ? read_from_file(job, *input_file) : nullptr;
  if (!expected_seconds && input) expected_seconds = input->seconds();
  const std::size_t channels = job.config.jack.outputs;
  files::AudioWriter writer(file, files::output_format(file, channels, job.sample_rate), channels, job.sample_rate);
  Progress progress("rendering " + file);
  double seconds = 0;
  bool is_silent = true;
  job.write = [&](std::span<const float> samples) {
    writer.write(samples);
    is_silent = is_silent && std::ranges::all_of(samples, [](float sample) { return sample == 0; });
    seconds += static_cast<double>(samples.size()) / static_cast<double>(channels) / job.sample_rate;
    progress.show(seconds, expected_seconds < seconds ? std::nullopt : expected_seconds);
  };
  job.on_reply = print_reply;
  server::render(job);
  writer.finish();
  for (const std::string& warning : input ? input->warnings() : std::vector<std::string>()) print_warning_once(warning);
  if (writer.has_clipped()) {
    print_warning(in_quotes(file) +
                  " is clipped at full scale, which its format cannot pass; lower the gain, or use .wav");
  }
  if (is_silent) print_warning(in_quotes(file) + " is silent: it needs an input or a note, and a connection to out");
}

void render_score(const RenderOptions& options) {
  refuse_to_replace({options.score, options.input.value_or(""), options.config.value_or("")}, options.output);
  server::RenderJob job{.config = options.config ? server::read_config(*options.config) : server::Config(),
                        .score = server::read_score(options.score),
                        .state_folder = options.state_dir,
                        .sample_rate = static_cast<double>(options.rate),
                        .block = options.block,
                        .seconds = options.seconds};
  if (options.input && !options.config) {
    job.config.jack.inputs = std::max(job.config.jack.inputs, files::AudioReader(*options.input).channels());
  }
  render_to_file(std::move(job), options.input, options.output, options.seconds);
}

}  // namespace morph::cli
