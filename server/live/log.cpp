#include "server/live/log.hpp"

#include <fmt/format.h>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "engine/base/words.hpp"

namespace morph::server {
namespace {

constexpr double kCountSeconds = 60;
constexpr double kSecondsPerLine = 5;

// The prefix of sd-daemon(3).
class JournalPriority final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& line, const std::tm& /*time*/, spdlog::memory_buf_t& out) override {
    constexpr std::string_view kByLevel = "7764322";
    fmt::format_to(std::back_inserter(out), "<{}>", kByLevel[line.level]);
  }

  [[nodiscard]] std::unique_ptr<custom_flag_formatter> clone() const override {
    return std::make_unique<JournalPriority>();
  }
};

// The variable is inherited, so it counts only if it names our own standard error (systemd.exec(5)).
bool logs_to_journal() {
  const char* const stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
         fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

}  // namespace

void start_log(const std::string& level) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("morphd"));
  auto formatter = std::make_unique<spdlog::pattern_formatter>();
  formatter->add_flag<JournalPriority>('*').set_pattern(logs_to_journal() ? "%*%v" : "%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
  spdlog::set_formatter(std::move(formatter));
  spdlog::set_level(spdlog::level::from_str(level));
}

void WarningLog::add(const std::string& about, const std::string& text, double now) {
  room_ = std::min(kBurstLines, room_ + (now - std::exchange(room_at_, now)) / kSecondsPerLine);
  if (const auto same = recent_.find(text); same != recent_.end()) {
    ++same->second.count;
  } else if (room_ >= 1) {
    room_ -= 1;
    recent_[text] = {now + kCountSeconds};
    write_(about.empty() ? text : fmt::format("{}: {}", about, text));
  } else if (left_out_.count++ == 0) {
    left_out_.until = now + kCountSeconds;
  }
}

void WarningLog::flush(double now) {
  std::erase_if(recent_, [&](const auto& entry) {
    const auto& [text, repeats] = entry;
    if (now >= repeats.until && repeats.count > 0)
      write_(fmt::format("{} more times in a minute: {}", repeats.count, text));
    return now >= repeats.until;
  });
  if (left_out_.count > 0 && now >= left_out_.until) {
    write_(fmt::format("{} other warnings in a minute were left out", std::exchange(left_out_.count, 0)));
  }
}

std::string tally_of(const std::vector<const protocol::Message*>& messages) {
  constexpr std::size_t kMostNamed = 8;
  std::map<std::string, int> saves;
  std::map<std::string, int> others;
  for (const protocol::Message* message : messages) {
    if (!message->address.starts_with('/')) continue;  // The server's own tasks.
    if (message->address != "/scene/save") {
      ++others[printable(message->address)];
    } else if (!message->arguments.empty()) {
      ++saves[protocol::to_text(*message)];
    }
  }
  std::vector<std::string> entries;
  for (const auto* counts : {&saves, &others}) {
    for (const auto& [text, count] : *counts) {
      if (entries.size() < kMostNamed) entries.push_back(count > 1 ? fmt::format("{} ({})", text, count) : text);
    }
  }
  if (saves.size() + others.size() > kMostNamed) entries.emplace_back("and more");
  return fmt::format("{}", fmt::join(entries, ", "));
}

}  // namespace morph::server
