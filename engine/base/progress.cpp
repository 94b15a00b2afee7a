#include "engine/base/progress.hpp"

#include <utility>

namespace morph {
namespace {

thread_local const ProgressListener* current_listener = nullptr;

}  // namespace

ProgressScope::ProgressScope(ProgressListener listener) noexcept
    : listener_(std::move(listener)), outer_(std::exchange(current_listener, &listener_)) {}

ProgressScope::~ProgressScope() { current_listener = outer_; }

void report_progress(const std::string& subject, double share) {
  if (current_listener != nullptr && *current_listener) (*current_listener)(subject, share);
}

}  // namespace morph
