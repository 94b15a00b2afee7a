#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/modulation/time.hpp"

namespace morph::server {

// What the controller needs to know of whatever runs the engine: JACK, or an offline render. Control thread.
class Driver {
 public:
  struct Status {
    bool jack = false;
    std::size_t period = 0;
    double load_percent = 0;
    std::int64_t xruns = 0;
  };

  virtual ~Driver() = default;

  // Seconds, on a clock that never steps.
  [[nodiscard]] virtual double now() const = 0;

  // How long before its time a command must be in the engine's queue.
  [[nodiscard]] virtual double lookahead() const = 0;

  // The seconds from a command's frame until it is heard, if time tags are to allow for that.
  [[nodiscard]] virtual double output_latency() const { return 0; }

  [[nodiscard]] virtual Frame frame_at(double time) const = 0;
  [[nodiscard]] virtual Status status() const = 0;
};

}  // namespace morph::server
