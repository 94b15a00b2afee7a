// How far slow work has got, for whoever waits for it. The code between the two need not know. Never on the audio
// thread.
#pragma once

#include <functional>
#include <string>

namespace morph {

// `subject` is already in quotes, and `share` runs from 0 to 1.
using ProgressListener = std::function<void(const std::string& subject, double share)>;

// While one of these lives, it hears what its own thread reports.
class ProgressScope {
 public:
  explicit ProgressScope(ProgressListener listener) noexcept;
  ~ProgressScope();
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;

 private:
  ProgressListener listener_;
  const ProgressListener* outer_;
};

void report_progress(const std::string& subject, double share);

}  // namespace morph
