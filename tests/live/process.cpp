#include "tests/live/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>

namespace morph::test {
namespace {

std::vector<char*> pointers_to(Words& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double unix_now() { return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count(); }

void wait_until(const std::string& what, const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(90);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("gave up waiting for " + what);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

Process::Process(Words command, const Words& environment, const std::filesystem::path& folder) {
  Words variables = environment;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.emplace_back(*variable);
  const std::vector<char*> arguments = pointers_to(command);
  const std::vector<char*> all_variables = pointers_to(variables);
  const std::filesystem::path output = logs_.write("out", "");
  const std::filesystem::path errors = logs_.write("err", "");

  id_ = fork();
  if (id_ < 0) throw std::runtime_error("cannot start " + command.front());
  if (id_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  sigset_t none;  // libjack blocks signals in the threads that call it, and a child would inherit that.
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  dup2(open(output.c_str(), O_WRONLY), STDOUT_FILENO);
  dup2(open(errors.c_str(), O_WRONLY), STDERR_FILENO);
  if (chdir(folder.c_str()) == 0) execvpe(arguments.front(), arguments.data(), all_variables.data());
  _exit(127);
}

Process::~Process() {
  try {
    stop(SIGTERM);
  } catch (const std::runtime_error&) {
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
}

bool Process::has_ended() {
  int status = 0;
  if (!status_ && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return status_.has_value();
}

int Process::wait() {
  wait_until("a program to end", [this] { return has_ended(); });
  return *status_;
}

int Process::stop(int signal) {
  if (!has_ended()) kill(id_, signal);
  return wait();
}

Outcome run_program(Words command, const std::filesystem::path& folder) {
  Process process(std::move(command), {}, folder);
  const int status = process.wait();
  return {status, process.output(), process.errors()};
}

std::string program(std::string_view name) { return std::filesystem::path(MORPH_BINARY_DIR) / "bin" / name; }

}  // namespace morph::test
