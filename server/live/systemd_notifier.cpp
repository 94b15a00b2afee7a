#include "server/live/systemd_notifier.hpp"

#include <systemd/sd-daemon.h>

#include <cstdint>
#include <utility>

namespace morph::server {

SystemdNotifier::SystemdNotifier() {
  std::uint64_t microseconds = 0;
  if (sd_watchdog_enabled(0, &microseconds) > 0) watchdog_seconds_ = 1e-6 * static_cast<double>(microseconds);
}

void SystemdNotifier::tell_ready() { sd_notify(0, "READY=1"); }

void SystemdNotifier::tell_stopping() { sd_notify(0, "STOPPING=1"); }

void SystemdNotifier::tell_status(const std::string& status) {
  if (std::exchange(status_, status) != status) sd_notify(0, ("STATUS=" + status).c_str());
}

void SystemdNotifier::tell_alive(double now) {
  if (watchdog_seconds_ == 0 || now < next_alive_) return;
  next_alive_ = now + watchdog_seconds_ / 4;
  sd_notify(0, "WATCHDOG=1");
}

}  // namespace morph::server
