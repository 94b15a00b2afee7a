#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "protocol/message.hpp"

namespace morph::server {

// Sends spdlog's lines to standard error: with the time, or if that is systemd's journal, with their priority.
void start_log(const std::string& level);

// Thins out warnings, since a patch that is wrong tends to be wrong at its control rate, and for months. A repeat is
// only counted, and after a burst of different ones there is room for one every few seconds. Control thread.
class WarningLog {
 public:
  explicit WarningLog(std::function<void(const std::string&)> write) : write_(std::move(write)) {}

  // Texts are repeats whoever they are `about`, since a sender may have a new port each time.
  void add(const std::string& about, const std::string& text, double now);

  // Writes the counts that are due.
  void flush(double now);

 private:
  static constexpr double kBurstLines = 50;

  struct Repeats {
    double until = 0;
    std::int64_t count = 0;
  };

  std::function<void(const std::string&)> write_;
  std::map<std::string, Repeats> recent_;
  double room_ = kBurstLines;
  double room_at_ = 0;
  Repeats left_out_;
};

// Sums up messages for one line of the log, as in "/scene/save hall, /node/t/voices (30000)". Saves come first.
[[nodiscard]] std::string tally_of(const std::vector<const protocol::Message*>& messages);

}  // namespace morph::server
