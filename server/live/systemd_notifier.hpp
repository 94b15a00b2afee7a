#pragma once

#include <string>

namespace morph::server {

// Tells systemd how the server is. Without systemd it does nothing. Control thread, so that a watchdog notices when
// that is stuck.
class SystemdNotifier {
 public:
  SystemdNotifier();

  static void tell_ready();
  static void tell_stopping();
  void tell_status(const std::string& status);

  // Call often, and only while all is well.
  void tell_alive(double now);

 private:
  double watchdog_seconds_ = 0;
  double next_alive_ = 0;
  std::string status_;
};

}  // namespace morph::server
