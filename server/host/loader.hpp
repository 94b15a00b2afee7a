#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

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

  // `done` is called, and both are destroyed, by `collect`.
  void start(Work work, Done done);

  // Returns whether any job ended.
  bool collect();

  // Some job has not been collected. The destructor waits for those that have begun.
  [[nodiscard]] bool is_busy() const noexcept { return open_jobs_ > 0; }

 private:
  struct Job {
    Work work;
    Done done;
    std::exception_ptr failure;
    void run(bool is_limited) noexcept;
  };

  void serve();

  std::function<void()> wake_;
  Memory memory_;
  std::size_t open_jobs_ = 0;
  std::mutex mutex_;
  std::condition_variable has_work_;
  std::list<Job> to_do_;  // Lists, so that a job moves from thread to thread without being copied or destroyed.
  std::list<Job> ended_;
  bool stopping_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace morph::server
