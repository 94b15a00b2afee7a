#include "server/control/schedule.hpp"

#include <algorithm>
#include <limits>

namespace morph::server {
namespace {

// How long one short lead counts against its sender. A lead that hovers around what is needed must not switch to and
// fro, since each switch is a stumble.
constexpr double kMemorySeconds = 10;

// Most of the driver's lookahead is a margin for the control thread, and a lead may eat this far into it.
constexpr double kSlackSeconds = 0.008;

}  // namespace

std::pair<Schedule::Queue*, double> Schedule::place_for(const Request& request) {
  const double time = request.time.value_or(0);
  const double latency = driver_.output_latency();
  const Sender& sender = *request.ticket->sender();
  if (latency == 0 || sender.is_script()) return {&at_their_times_, time};

  const double now = driver_.now();
  if (now > swept_at_ + kMemorySeconds) {
    std::erase_if(leads_, [&](const auto& entry) { return entry.second.heard_at < swept_at_; });
    swept_at_ = now;
  }
  Lead& lead = leads_[sender.reply_address()];
  lead.heard_at = now;

  // One that is late either way says nothing about the others.
  const double spare = time - now - driver_.lookahead();
  if (spare >= latency - (lead.is_ample ? kSlackSeconds : 0)) {
    lead.is_ample = now >= lead.short_until;
  } else if (spare >= -kSlackSeconds) {
    lead.is_ample = false;
    lead.short_until = now + kMemorySeconds;
  }
  if (!lead.is_ample) lead.latest_plain = std::max(lead.latest_plain, time);

  // It must not pass an earlier one.
  if (time - latency <= lead.latest_plain) return {&at_their_times_, std::min(time, lead.latest_plain)};
  return {&ahead_, time};
}

void Schedule::add(Request& request) {
  backlog_.add(request, "their time");
  const auto [queue, time] = place_for(request);
  queue->emplace_hint(queue->end(), time, std::move(request));  // Most come in order.
}

void Schedule::cancel(const Sender& sender) {
  for (Queue* queue : {&at_their_times_, &ahead_}) {
    std::erase_if(*queue, [&](const auto& entry) {
      const bool is_theirs = entry.second.ticket->sender().get() == &sender;
      if (is_theirs) backlog_.remove(entry.second);
      return is_theirs;
    });
  }
}

// Whether the first to leave is in `ahead_`, and when it leaves.
std::pair<bool, double> Schedule::first() const {
  constexpr double kNone = std::numeric_limits<double>::infinity();
  const double plain = at_their_times_.empty() ? kNone : at_their_times_.begin()->first;
  const double early = ahead_.empty() ? kNone : ahead_.begin()->first - driver_.output_latency();
  return {early < plain, std::min(early, plain)};
}

double Schedule::next_release() const { return first().second - driver_.lookahead(); }

std::optional<Schedule::Due> Schedule::take_due(double now) {
  const auto [is_ahead, time] = first();
  if (time > now + driver_.lookahead()) return std::nullopt;
  Queue& queue = is_ahead ? ahead_ : at_their_times_;
  Due due{time, std::move(queue.extract(queue.begin()).mapped())};
  backlog_.remove(due.request);
  return due;
}

}  // namespace morph::server
