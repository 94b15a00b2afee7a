// morphd: the command line.
#include <malloc.h>
#include <spdlog/spdlog.h>
#include <CLI/CLI.hpp>

#include <csignal>

#include "engine/base/words.hpp"
#include "server/host/machine_memory.hpp"
#include "server/host/memory.hpp"
#include "server/live/log.hpp"
#include "server/live/server.hpp"

namespace {

using namespace morph;

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

struct Options {
  std::optional<std::string> config;
  std::optional<std::uint16_t> port;
  std::optional<std::string> bind;
  std::optional<std::string> name;
  std::optional<std::string> state_dir;
  std::string log_level = "info";
  bool check = false;
};

void describe(CLI::App& app, Options& options) {
  app.set_version_flag("--version", "morphd " MORPH_VERSION);
  app.add_option("-c,--config", options.config, "YAML file of settings, models, nodes and connections");
  app.add_option("--port", options.port, "Port for OSC, by UDP and TCP (9470); HTTP is on the next")
      ->check(CLI::Range(1, 65535));
  app.add_option("--bind", options.bind, "Address to listen on (loopback); any other needs osc.allow in the config");
  app.add_option("--name", options.name, "JACK client name (morphd)");
  app.add_option("--state-dir", options.state_dir,
                 "Folder for scenes, the only one that is written to (~/.local/state/morphd)");
  app.add_option("--log-level", options.log_level, "How much to log (info)")
      ->transform(CLI::IsMember({"trace", "debug", "info", "warn", "warning", "error", "off"}, CLI::ignore_case));
  app.add_flag("--check", options.check, "Load the config and its models, report, and exit; needs no JACK");
}

server::Config config_of(const Options& options) {
  server::Config config = options.config ? server::read_config(*options.config) : server::Config();
  if (options.port) config.osc.port = *options.port;
  if (options.bind) config.osc.bind = options.bind;
  if (options.name) config.jack.name = options.name;
  return config;
}

void check(const Options& options) {
  const server::Config config = config_of(options);
  server::set_memory_limit(config.memory_bytes);
  const server::MemoryScope limited(true);
  static_cast<void>(server::addresses_to_bind(config.osc));
  const server::StateFolder state_folder(options.state_dir);
  for (const std::string& warning : server::check_config(config, state_folder.cache_folder()))
    spdlog::warn("{}", warning);
  for (const std::string& warning : state_folder.check_scenes_of(config)) spdlog::warn("{}", warning);
  fmt::print("{} is good\n", options.config ? printable(*options.config) : "The default set-up");
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app("A JACK audio server that morphs one instrument into another, driven over OSC.", "morphd");
  Options options;
  describe(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kWrongUsage;
  }

  std::signal(SIGPIPE, SIG_IGN);
  // Large blocks, which analysis uses briefly, then always go back to the system when they are freed.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  // Each heap beyond the first would reserve 64 MiB of it.
  if (server::is_address_space_capped()) mallopt(M_ARENA_MAX, 1);
  server::start_log(options.log_level);
  try {
    if (options.check) {
      check(options);
    } else {
      std::function<server::Config()> read_again;
      if (options.config) read_again = [&options] { return config_of(options); };
      server::serve(config_of(options), read_again, server::StateFolder(options.state_dir));
    }
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "morphd: {}\n", printable(error.what()));
    return kFailed;
  }
}
