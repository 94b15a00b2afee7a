// What morphctl prints.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/node/model.hpp"
#include "protocol/message.hpp"

namespace morph::cli {

void print_warning(std::string_view text);

// For a fault of a file that one command reads several times.
void print_warning_once(const std::string& text);

// A bar on standard error, if that is a terminal. It is wiped once `share` is 1, and by whatever is printed next.
void print_load_progress(std::string_view task, double share);
void wipe_load_progress();

// Errors, warnings and progress go to standard error, the rest to standard output. Returns false for an error.
bool print_reply(const protocol::Message& reply);

// As aligned lines, or as one JSON object.
void print_facts(std::span<const node::Fact> facts, bool as_json);

// A list of like things and a summary of them, which may be empty: as paragraphs, or as one JSON object.
void print_fact_groups(const std::string& list_key, std::span<const std::vector<node::Fact>> list,
                       const std::string& summary_key, std::span<const node::Fact> summary, bool as_json);

// One line on standard error that rewrites itself, and only if that is a terminal and the work is taking a while.
class Progress {
 public:
  explicit Progress(std::string task) : task_(std::move(task)) {}
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(double seconds_done, std::optional<double> seconds_in_all);

 private:
  static constexpr auto kInterval = std::chrono::milliseconds(200);

  std::string task_;
  std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + kInterval;
  bool shown_ = false;
};

}  // namespace morph::cli
