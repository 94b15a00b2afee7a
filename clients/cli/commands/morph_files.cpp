#include "clients/cli/commands/morph_files.hpp"

#include <algorithm>

#include "clients/cli/commands/render_score.hpp"
#include "clients/cli/commands/sdif_output.hpp"
#include "clients/cli/settings.hpp"
#include "clients/cli/sources.hpp"
#include "engine/base/words.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/files/formats/output_format.hpp"
#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

// What an effect is given when there is no input: one tap, or for a sweep a row of them.
constexpr float kTapHeight = 0.25F;
constexpr double kTapInterval = 0.25;
constexpr int kTapsInSweep = 17;

std::vector<std::string> sources_of(const MorphOptions& options) {
  std::vector<std::string> sources = options.models;
  if (options.input) sources.push_back(*options.input);
  return sources;
}

// By reading it, since a header may state no length or promise too much.
double measure_seconds(const std::string& file) {
  files::AudioReader reader(file);
  std::vector<float> piece(4096 * reader.channels());
  std::size_t frames = 0;
  while (const std::size_t count = reader.read(piece)) frames += count;
  return static_cast<double>(frames) / reader.sample_rate();
}

// One morph of the given files, which can be rendered at any alpha. The files are analysed once.
class FileMorph {
 public:
  FileMorph(const node::NodeType& type, const MorphOptions& options) : type_(type), input_(options.input) {
    std::size_t inputs = 1;
    job_.sample_rate = options.rate.value_or(48000);
    if (input_) {
      const files::AudioReader reader(*input_);
      inputs = reader.channels();
      if (!options.rate) job_.sample_rate = std::clamp(reader.sample_rate(), 22050.0, 192000.0);
    }
    const Settings settings = read_settings(type, options.settings, Takes::kOptionsAndParameters);
    const node::Layout layout = type.layout(parameter_values(type, settings), job_.sample_rate);
    // A mono node would mix the input down, so each channel gets a copy of its own.
    const std::size_t copies = layout.input_channels == 1 && layout.outputs == 1 ? inputs : 1;
    const std::size_t outputs = copies * layout.outputs;
    job_.config.jack = {.inputs = inputs, .outputs = outputs};
    static_cast<void>(files::output_format(options.output, outputs, job_.sample_rate));  // Refuses before the analysis.

    std::vector<protocol::Argument> add{"", std::string(type.name)};
    for (const std::string& name : options.models) {
      job_.models.push_back({&type, std::to_string(job_.models.size()), open_model(type, name, settings)});
      add.emplace_back(job_.models.back().name);
    }
    for (std::size_t copy = 1; copy <= copies; ++copy) {
      const std::string node = fmt::format("channel{}", copy);
      add.front() = node;
      say(job_, "/graph/add", add);
      // Before the connections, since a parameter may change how many channels there are to connect.
      for (const auto& [name, value] : settings.parameters)
        say(job_, fmt::format("/node/{}/{}", node, name), {value, 0.0});
      const std::string channel = copies > 1 ? fmt::format(":{}", copy) : "";
      if (type.has_input()) say(job_, "/graph/connect", {"in" + channel, node});
      say(job_, "/graph/connect", {node, "out" + channel});
    }
  }

  void write_at(double alpha, const std::string& file) const {
    render_to_file(job_at(alpha, 1), input_, file, std::nullopt);
  }

  void write_sweep(const std::string& file) const {
    const double seconds = sweep_seconds();
    server::RenderJob job = job_at(0, kTapsInSweep);
    say(job, "/node/*/alpha", {1.0, seconds});
    render_to_file(std::move(job), input_, file, seconds);
  }

 private:
  static void say(server::RenderJob& job, std::string address, std::vector<protocol::Argument> arguments) {
    job.score.statements.push_back({.message = {std::move(address), std::move(arguments)}});
  }

  [[nodiscard]] server::RenderJob job_at(double alpha, int taps) const {
    server::RenderJob job = job_;
    say(job, "/node/*/alpha", {alpha, 0.0});
    if (input_) return job;
    if (type_.has_input()) {
      const Frame interval = to_frames(kTapInterval, job.sample_rate);
      job.read = [interval, end = (taps - 1) * interval + 1, frame = Frame{0}](std::span<float> samples) mutable {
        std::size_t count = 0;
        for (; count < samples.size() && frame < end; ++frame)
          samples[count++] = frame % interval == 0 ? kTapHeight : 0;
        return count;
      };
    } else {
      say(job, "/node/*/play", {});
    }
    return job;
  }

  // As long as the input, or as the note half way.
  [[nodiscard]] double sweep_seconds() const {
    if (input_) return measure_seconds(*input_);
    if (type_.has_input()) return (kTapsInSweep - 1) * kTapInterval;
    server::RenderJob job = job_at(0.5, 1);
    job.write = [](std::span<const float>) {};
    return static_cast<double>(server::render(job)) / job.sample_rate;
  }

  const node::NodeType& type_;
  std::optional<std::string> input_;
  server::RenderJob job_;
};

}  // namespace

std::vector<MorphStep> make_steps(const MorphOptions& options, std::string_view extension) {
  std::error_code error;
  std::filesystem::create_directories(options.output, error);
  if (error) {
    throw Error(ErrorCode::kBadFile, "cannot make the folder {}: {}", in_quotes(options.output), error.message());
  }
  const int last = *options.steps - 1;
  const std::size_t digits = std::max<std::size_t>(2, std::to_string(last).size());
  std::vector<MorphStep> steps;
  for (int step = 0; step <= last; ++step) {
    steps.push_back(
        {static_cast<double>(step) / last, fmt::format("{}/{:0{}}{}", options.output, step, digits, extension)});
    refuse_to_replace(sources_of(options), steps.back().file);
  }
  return steps;
}

void morph_files(const MorphOptions& options) {
  const node::NodeType& type = server::type_named(options.type);
  if (!type.is_morph()) throw Error(ErrorCode::kBadArgument, "a {} does not morph; choose another --type", type.name);
  if (options.input && !type.has_input()) {
    throw Error(ErrorCode::kBadArgument, "a {} has no input; leave out -i, or add --type body", type.name);
  }
  refuse_to_replace(sources_of(options), options.output);
  if (names_sdif(options.output)) return morph_to_sdif(options);
  const FileMorph morph(type, options);
  if (options.alpha) {
    morph.write_at(*options.alpha, options.output);
  } else if (options.steps) {
    const std::filesystem::path folder = options.output;
    const std::string extension = files::names_audio_format(folder) ? folder.extension() : ".wav";
    for (const MorphStep& step : make_steps(options, extension)) morph.write_at(step.alpha, step.file);
  } else {
    morph.write_sweep(options.output);
  }
}

}  // namespace morph::cli
