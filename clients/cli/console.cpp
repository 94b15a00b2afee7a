#include "clients/cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <set>
#include <utility>

#include "engine/base/words.hpp"
#include "server/host/arguments.hpp"
#include "server/setup/script.hpp"

namespace morph::cli {
namespace {

bool is_bar_shown = false;

bool is_whole(double value) { return std::abs(value) < 1e15 && value == std::round(value); }

struct AsText {
  std::string operator()(double value) const {
    return is_whole(value) ? fmt::format("{:.0f}", value) : fmt::format("{:.5g}", value);
  }
  std::string operator()(const std::string& text) const { return printable(text); }
  std::string operator()(const std::vector<double>& values) const {
    std::string text;
    for (const double value : values) text += (text.empty() ? "" : " ") + (*this)(value);
    return text.empty() ? "none" : text;
  }
};

struct AsJson {
  nlohmann::ordered_json operator()(double value) const {
    return is_whole(value) ? nlohmann::ordered_json(std::llround(value)) : nlohmann::ordered_json(value);
  }
  nlohmann::ordered_json operator()(const std::string& text) const { return text; }
  nlohmann::ordered_json operator()(const std::vector<double>& values) const { return values; }
};

nlohmann::ordered_json json_of(std::span<const node::Fact> facts) {
  auto object = nlohmann::ordered_json::object();
  for (const node::Fact& fact : facts) object[fact.key] = std::visit(AsJson(), fact.value);
  return object;
}

void print_json(const nlohmann::ordered_json& json) {
  fmt::print("{}\n", json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace));
}

}  // namespace

void print_load_progress(std::string_view task, double share) {
  constexpr int kWidth = 24;
  const bool is_under_way = share >= 0 && share < 1;
  if (!is_under_way) return wipe_load_progress();
  if (isatty(STDERR_FILENO) == 0) return;
  is_bar_shown = true;
  // With wrapping off, a long path cannot push the bar onto a second line.
  fmt::print(stderr, "\r\x1b[?7l[{:<{}}] {:3.0f}% {}\x1b[K\x1b[?7h", std::string(std::lround(share * kWidth), '#'),
             kWidth, 100 * share, printable(task));
}

void wipe_load_progress() {
  if (std::exchange(is_bar_shown, false)) std::fputs("\r\x1b[K", stderr);
}

void print_warning(std::string_view text) {
  wipe_load_progress();
  fmt::print(stderr, "morphctl: warning: {}\n", printable(text));
}

void print_warning_once(const std::string& text) {
  static std::set<std::string> printed;
  if (printed.insert(text).second) print_warning(text);
}

bool print_reply(const protocol::Message& reply) {
  if (reply.address == "/progress" && reply.arguments.size() == 3) {
    server::Arguments share{std::span(reply.arguments).subspan(1)};
    print_load_progress(server::text_of(reply), share.number("the share"));
    return true;
  }
  wipe_load_progress();
  if (reply.address == "/warning") {
    print_warning(server::text_of(reply));
  } else if (reply.address == "/error" && reply.arguments.size() == 3) {
    const protocol::Message head{reply.address, {reply.arguments[0], reply.arguments[1]}};
    fmt::print(stderr, "{} {}\n", protocol::to_text(head), server::text_of(reply));
  } else {
    fmt::print("{}\n", protocol::to_text(reply));
    std::fflush(stdout);
  }
  return reply.address != "/error";
}

void print_facts(std::span<const node::Fact> facts, bool as_json) {
  if (as_json) {
    print_json(json_of(facts));
    return;
  }
  std::size_t width = 0;
  for (const node::Fact& fact : facts) width = std::max(width, fact.key.size());
  for (const node::Fact& fact : facts) {
    fmt::print("{:{}}  {}\n", printable(fact.key), width, std::visit(AsText(), fact.value));
  }
}

void print_fact_groups(const std::string& list_key, std::span<const std::vector<node::Fact>> list,
                       const std::string& summary_key, std::span<const node::Fact> summary, bool as_json) {
  if (as_json) {
    auto object = nlohmann::ordered_json::object();
    for (const auto& facts : list) object[list_key].push_back(json_of(facts));
    if (!summary.empty()) object[summary_key] = json_of(summary);
    print_json(object);
    return;
  }
  for (const auto& facts : list) {
    print_facts(facts, false);
    if (&facts != &list.back() || !summary.empty()) fmt::print("\n");
  }
  print_facts(summary, false);
}

Progress::~Progress() {
  if (shown_) std::fputs("\r\x1b[K", stderr);
}

void Progress::show(double seconds_done, std::optional<double> seconds_in_all) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_) return;
  next_ = now + kInterval;
  if (isatty(STDERR_FILENO) == 0) return;
  shown_ = true;
  fmt::print(stderr, "\r{}: {:.1f} s{}\x1b[K", printable(task_), seconds_done,
             seconds_in_all ? fmt::format(" of {:.1f} s", *seconds_in_all) : "");
}

}  // namespace morph::cli
