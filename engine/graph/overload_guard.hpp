#pragma once

namespace morph::graph {

// Decides when the engine must give up voices so as not to drop whole periods. Audio thread.
class OverloadGuard {
 public:
  // Takes the processor time that one period cost. Returns the share of the voices to shed now, which is mostly 0.
  [[nodiscard]] float note_period(double spent_seconds, double period_seconds) noexcept;

  // Whether there has been time to spare for long enough to bring back one voice that was shed.
  [[nodiscard]] bool take_spare_time() noexcept;

 private:
  double load_ = 0;
  double rest_seconds_ = 0;  // Until the voices that were last shed have faded, and the load shows it.
  double easy_seconds_ = 0;  // For which the load has been low.
};

}  // namespace morph::graph
