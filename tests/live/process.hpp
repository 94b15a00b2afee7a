#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/folders.hpp"

namespace morph::test {

using Words = std::vector<std::string>;

// On a clock that never steps.
[[nodiscard]] double seconds_now();

// On the wall clock, for time tags.
[[nodiscard]] double unix_now();

// Waits for `condition`, and throws if it stays false for longer than even a very busy machine could need.
void wait_until(const std::string& what, const std::function<bool()>& condition);

// A child process, which ends with this object or with the test, whichever is first.
class Process {
 public:
  // `environment` holds NAME=VALUE words, which are added to the test's own.
  explicit Process(Words command, const Words& environment = {}, const std::filesystem::path& folder = ".");
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  [[nodiscard]] bool has_ended();

  // Both give the exit status, or 128 plus the signal that ended it.
  int wait();
  int stop(int signal);

  [[nodiscard]] std::string output() const { return read_bytes(logs_ / "out"); }
  [[nodiscard]] std::string errors() const { return read_bytes(logs_ / "err"); }
  [[nodiscard]] pid_t id() const noexcept { return id_; }

 private:
  TempFolder logs_;
  pid_t id_;
  std::optional<int> status_;
};

struct Outcome {
  int status;
  std::string output;
  std::string errors;
};

[[nodiscard]] Outcome run_program(Words command, const std::filesystem::path& folder = ".");

// The path of one of this build's programs.
[[nodiscard]] std::string program(std::string_view name);

}  // namespace morph::test
