// morphctl: the command line. Each command's work is in a file of its own.
#include <CLI/CLI.hpp>

#include <cmath>

#include "clients/cli/commands/model_files.hpp"
#include "clients/cli/commands/morph_files.hpp"
#include "clients/cli/commands/play.hpp"
#include "clients/cli/commands/reference.hpp"
#include "clients/cli/commands/remote.hpp"
#include "clients/cli/commands/render_score.hpp"
#include "clients/cli/console.hpp"
#include "clients/cli/measure/measure.hpp"
#include "clients/cli/plot/plot.hpp"
#include "engine/base/progress.hpp"
#include "engine/base/words.hpp"

namespace {

using namespace morph;
using namespace morph::cli;

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

// For a command that has printed the server's refusal already.
struct Refused : std::exception {};

void require(bool accepted) {
  if (!accepted) throw Refused();
}

// CLI::Range lets NaN through.
CLI::Validator number_between(double min, double max) {
  const auto check = [min, max](const std::string& text) {
    const std::optional<double> value = protocol::parse_number(text);
    if (value && *value >= min && *value <= max) return std::string();
    return fmt::format("{} is not a number from {} to {}", in_quotes(text), min, max);
  };
  return {check, ""};
}

void add_server_options(CLI::App& command, ServerAddress& server) {
  command.add_option("--host", server.host, "The server's host")->capture_default_str();
  command.add_option("--port", server.port, "Its OSC port")->capture_default_str()->check(number_between(1, 65535));
}

void add_settings(CLI::App& command, std::vector<std::string>& settings, const std::string& description) {
  const auto check = [](const std::string& word) {
    return word.find('=') != std::string::npos ? std::string() : in_quotes(word) + " is not KEY=VALUE";
  };
  command.add_option("--set", settings, description)->type_name("KEY=VALUE")->allow_extra_args(false)->check(check);
}

void add_remote_commands(CLI::App& app) {
  struct Options {
    ServerAddress server;
    std::string subject;
    std::vector<std::string> words;
    std::optional<double> hz;
    bool as_json = false;
  };
  const auto options = std::make_shared<Options>();

  CLI::App* send = app.add_subcommand("send", "Send one message to a running server, and print the reply");
  send->add_option("address", options->subject, "Such as /node/wood/alpha")->required();
  send->add_option("arguments", options->words, "Numbers and words");
  send->callback([options] { require(send_message(options->server, options->subject, options->words)); });

  CLI::App* status = app.add_subcommand("status", "Show a running server's rate, load and counts");
  status->add_flag("--json", options->as_json, "Print JSON");
  status->callback([options] { require(show_status(options->server, options->as_json)); });

  CLI::App* watch = app.add_subcommand("watch", "Print a value whenever it changes, until Ctrl-C");
  watch->add_option("address", options->subject, "A value's address, or a pattern")->required();
  watch->add_option("hz", options->hz, "At most this many times a second (20)");
  watch->callback([options] { require(watch_address(options->server, options->subject, options->hz)); });

  CLI::App* play = app.add_subcommand("play", "Play a score on a running server");
  play->add_option("score", options->subject, "A file of timed messages")->required();
  play->callback([options] { require(play_score(options->server, options->subject)); });

  for (CLI::App* command : {&app, send, status, watch, play}) add_server_options(*command, options->server);
}

void add_render(CLI::App& app) {
  const auto options = std::make_shared<RenderOptions>();
  CLI::App* command = app.add_subcommand("render", "Run a score without JACK, into an audio file");
  command->add_option("score", options->score, "A file of timed messages")->required();
  command->add_option("-o,--output", options->output, "The audio file to write, in the format of its extension")
      ->required();
  command->add_option("-i,--input", options->input, "Audio for the inputs: channel n goes to in:n");
  command->add_option("-c,--config", options->config, "A config to load first");
  command->add_option("--state-dir", options->state_dir, "The folder of scenes (the server's usual one)");
  command->add_option("--rate", options->rate, "Sample rate (48000)")->check(number_between(8000, 384000));
  command->add_option("--block", options->block, "Frames at a time (256)")->check(number_between(1, 65536));
  command->add_option("--seconds", options->seconds, "Length (until score, input and tails have ended)")
      ->check(number_between(0, 1e9));
  command->callback([options] { render_score(*options); });
}

void add_morph(CLI::App& app) {
  const auto options = std::make_shared<MorphOptions>();
  CLI::App* command = app.add_subcommand("morph", "Morph files, with no score and no server");
  command->add_option("models", options->models, "Two or more files or built-in models")->required()->expected(2, -1);
  command
      ->add_option("-o,--output", options->output,
                   "The audio file to write, in the format of its extension; with --steps, a folder")
      ->required();
  command->add_option("--type", options->type, "The node type that morphs them")->capture_default_str();
  CLI::Option* alpha = command->add_option("--alpha", options->alpha, "Stay at this place (one sweep from 0 to 1)");
  alpha->check(number_between(-1e6, 1e6));
  command->add_option("--steps", options->steps, "Write this many files, at even steps of alpha")
      ->check(number_between(2, 10000))
      ->excludes(alpha);
  command->add_option("-i,--input", options->input, "Audio to play through a body (taps)");
  command->add_option("--rate", options->rate, "Sample rate (the input's, or 48000)")
      ->check(number_between(8000, 384000));
  add_settings(*command, options->settings, "A load option or a node parameter");
  command->callback([options] { morph_files(*options); });
}

void add_fit(CLI::App& app) {
  const auto options = std::make_shared<FitOptions>();
  CLI::App* command = app.add_subcommand("fit", "Analyse a recording once, and save a model that loads at once");
  command->add_option("kind", options->kind, "The kind of model, such as body")->required();
  command->add_option("file", options->file, "The recording")->required();
  command->add_option("-o,--output", options->output, "The model to write")->required();
  add_settings(*command, options->settings, "A load option");
  command->callback([options] { fit_model(*options); });
}

void add_info(CLI::App& app) {
  const auto options = std::make_shared<InfoOptions>();
  CLI::App* command = app.add_subcommand("info", "Describe a model");
  command->add_option("file", options->file, "A saved model, a built-in one, or a recording to fit")->required();
  command->add_option("--type,--kind", options->kind, "The kind of model (told from the file; body for a recording)");
  command->add_flag("--json", options->as_json, "Print JSON");
  add_settings(*command, options->settings, "A load option");
  command->callback([options] { describe_model(*options); });
}

void add_measure(CLI::App& app) {
  const auto options = std::make_shared<MeasureOptions>();
  CLI::App* command =
      app.add_subcommand("measure", "Give descriptors of sounds, and how evenly a series of them moves");
  command->add_option("files", options->files, "Audio files; a series in its order")->required();
  command->add_flag("--json", options->as_json, "Print JSON");
  command->callback([options] { print_measurements(*options); });
}

void add_plot(CLI::App& app) {
  const auto options = std::make_shared<PlotOptions>();
  CLI::App* command = app.add_subcommand("plot", "Draw a model, or a morph stage by stage");
  command->add_option("models", options->models, "One or more files or built-in models")->required();
  command->add_option("-o,--output", options->output, "The SVG file to write")->required();
  command->add_option("--type", options->type, "The node type that plays them (body; tone for a whole instrument)");
  command->add_option("--steps", options->steps, "Stages of a morph (8)")->check(number_between(2, 64));
  command->add_option("--from", options->first_alpha, "Alpha of the first stage (0)")->check(number_between(-1e6, 1e6));
  command->add_option("--to", options->last_alpha, "Alpha of the last stage (1)")->check(number_between(-1e6, 1e6));
  command->add_option("--min-hz", options->min_hz, "The lowest frequency shown")->check(number_between(1, 24000));
  command->add_option("--max-hz", options->max_hz, "The highest frequency shown")->check(number_between(1, 24000));
  add_settings(*command, options->settings, "A load option or a node parameter");
  command->callback([options] { plot_models(*options); });
}

void add_reference(CLI::App& app) {
  app.add_subcommand("reference", "Print every node type's parameters and load options")->callback([] {
    fmt::print("{}", node_reference());
  });
}

// Names a misspelt command, of which CLI11 would only say that one is required.
bool refuses_command(const CLI::App& app, std::string_view word) {
  std::vector<std::string_view> known;
  for (const CLI::App* command : app.get_subcommands({})) known.emplace_back(command->get_name());
  if (word.starts_with('-') || std::ranges::find(known, word) != known.end()) return false;
  fmt::print(stderr, "morphctl: there is no command {}{}\n", in_quotes(word), hint(word, known));
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app("Talks to a running morphd, and renders, morphs and analyses files without one.", "morphctl");
  app.set_version_flag("--version", "morphctl " MORPH_VERSION);
  app.require_subcommand(1);
  add_remote_commands(app);
  add_render(app);
  add_morph(app);
  add_fit(app);
  add_info(app);
  add_measure(app);
  add_plot(app);
  add_reference(app);
  if (argc > 1 && refuses_command(app, argv[1])) return kWrongUsage;
  const ProgressScope progress(
      [](const std::string& subject, double share) { print_load_progress("analysing " + subject, share); });
  try {
    app.parse(argc, argv);
    wipe_load_progress();
    return 0;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kWrongUsage;
  } catch (const Refused&) {
    return kFailed;
  } catch (const std::exception& error) {
    wipe_load_progress();
    fmt::print(stderr, "morphctl: {}\n", printable(error.what()));
    return kFailed;
  }
}
