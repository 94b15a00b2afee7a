#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "engine/base/progress.hpp"

namespace morph::server {

// Does slow work on low-priority threads, and hands each outcome back to the control thread, which alone calls it.
class Loader {
 public:
  using Work = std::function<void()>;
  using Done = std::function<void(const std::exception_ptr& failure)>;

  // Whether the limit on memory binds the work on its threads.
  enum class Memory { kLimited, kUnlimited };

  // A loader's thread calls `wake` when there is something to collect. With no threads, `collect` does the work
  // itself, which is what makes an offline render the same every time.
  Loader(std::size_t threads, std::function<void()> wake, Memory memory = Memory::kLimited);
  ~Loader();

  // `collect` calls `done`, and destroys all three. Before that it tells `on_progress`, a few times a second, what work
  // on a thread has reported once it has taken a while.
  void start(Work work, Done done, ProgressListener on_progress = {});

  // Returns whether any job ended.
  bool collect();

  // Some job has not been collected. The destructor waits for those that have begun.
  [[nodiscard]] bool is_busy() const noexcept { return open_jobs_ > 0; }

 private:
  struct Job {
    Work work;
    Done done;
    ProgressListener on_progress;
    std::exception_ptr failure;
    void run(bool is_limited) noexcept;
  };

  struct Report {
    const Job* job;
    std::string subject;
    double share;
  };

  void serve();
  void run_on_thread(Job& job) noexcept;

  std::function<void()> wake_;
  Memory memory_;
  std::size_t open_jobs_ = 0;
  std::mutex mutex_;
  std::condition_variable has_work_;
  std::list<Job> to_do_;  // Lists, so that a job moves from thread to thread without being copied or destroyed.
  std::list<Job> ended_;
  std::vector<Report> reports_;
  bool stopping_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace morph::server
