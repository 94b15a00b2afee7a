#include "server/host/loader.hpp"

#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <utility>

#include "engine/base/error.hpp"
#include "server/host/limits.hpp"
#include "server/host/memory.hpp"

namespace morph::server {

void Loader::Job::run(bool is_limited) noexcept {
  try {
    const MemoryScope scope(is_limited);
    work();
  } catch (...) {
    failure = std::current_exception();
  }
}

Loader::Loader(std::size_t threads, std::function<void()> wake, Memory memory)
    : wake_(std::move(wake)), memory_(memory) {
  for (std::size_t i = 0; i < threads; ++i) threads_.emplace_back([this] { serve(); });
}

Loader::~Loader() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  has_work_.notify_all();
}

void Loader::start(Work work, Done done, ProgressListener on_progress) {
  if (open_jobs_ >= kMaxJobs) throw Error(ErrorCode::kLimit, "the limit is {} loads under way at once", kMaxJobs);
  ++open_jobs_;
  const std::scoped_lock lock(mutex_);
  to_do_.push_back({std::move(work), std::move(done), std::move(on_progress), nullptr});
  has_work_.notify_one();
}

bool Loader::collect() {
  if (open_jobs_ == 0) return false;
  std::list<Job> jobs;
  std::vector<Report> reports;
  {
    const std::scoped_lock lock(mutex_);
    jobs.swap(threads_.empty() ? to_do_ : ended_);
    reports.swap(reports_);
  }
  for (const Report& report : reports) report.job->on_progress(report.subject, report.share);
  open_jobs_ -= jobs.size();
  for (Job& job : jobs) {
    if (threads_.empty()) job.run(MemoryScope::binds());
    job.done(job.failure);
  }
  return !jobs.empty();
}

void Loader::run_on_thread(Job& job) noexcept {
  using Clock = std::chrono::steady_clock;
  constexpr auto kInterval = std::chrono::milliseconds(200);
  Clock::time_point next = Clock::now() + kInterval;
  const auto pass_on = [&](const std::string& subject, double share) {
    if (!job.on_progress || Clock::now() < next) return;
    next = Clock::now() + kInterval;
    const std::scoped_lock lock(mutex_);
    reports_.push_back({&job, subject, share});
    wake_();
  };
  const ProgressScope scope(std::cref(pass_on));
  job.run(memory_ == Memory::kLimited);
}

void Loader::serve() {
  constexpr int kNiceness = 10;  // On Linux this is the thread's own.
  setpriority(PRIO_PROCESS, gettid(), kNiceness);
  pthread_setname_np(pthread_self(), "morphd-loader");

  constexpr auto kLull = std::chrono::milliseconds(200);
  const auto is_called = [this] { return stopping_ || !to_do_.empty(); };
  std::unique_lock lock(mutex_);
  while (true) {
    has_work_.wait(lock, is_called);
    if (stopping_) return;
    std::list<Job> mine;
    mine.splice(mine.end(), to_do_, to_do_.begin());
    lock.unlock();
    run_on_thread(mine.front());
    lock.lock();
    ended_.splice(ended_.end(), mine);
    wake_();
    if (has_work_.wait_for(lock, kLull, is_called)) continue;
    // What a job used, and what it replaced, leave holes in each thread's heap that would stay resident.
    lock.unlock();
    malloc_trim(0);
    lock.lock();
  }
}

}  // namespace morph::server
