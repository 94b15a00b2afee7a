#include "server/control/controller.hpp"

#include <algorithm>
#include <limits>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

// The audio thread may not wake anyone, so the controller looks in on it: often while it waits for something.
constexpr double kBusyPollSeconds = 0.0005;
constexpr double kIdlePollSeconds = 0.1;

// A long queue that stops waiting is run in portions, so that the notes of others get their turns in between.
constexpr int kRequestsPerPoll = 256;

}  // namespace

void Controller::receive(Request request) {
  if (request.messages.empty()) return;
  if (!request.task) state_.traffic.received += static_cast<std::int64_t>(request.messages.size());
  const bool has_time = request.time.has_value();
  admit(std::move(request));
  if (has_time) {
    release_due_requests();
  } else if (loads_inline_) {
    collect_jobs();
  }
}

void Controller::admit(Request&& request) {
  try {
    if (state_.patch.dispatcher().backlog() > kMaxWaitingMessages) {
      throw Error(ErrorCode::kLimit, "the limit is {} messages waiting for the audio thread", kMaxWaitingMessages);
    }
    if (request.time) return schedule_.add(request);
  } catch (const Error& error) {
    return refuse(request, error);
  }
  start(std::move(request), /*due=*/0);
}

void Controller::start(Request&& request, double due) {
  const Timing timing{request.time, due};
  DueRequest started{std::move(request), {++arrivals_, 0}, timing};
  run(started);
}

void Controller::put_first(Call& call, std::vector<Request> requests) {
  const double now = std::max(state_.driver.now(), last_time_.value_or(0));
  for (Request& request : requests) {
    if (request.time) {
      *request.time += now;
      admit(std::move(request));
    } else {
      state_.pending.put_in_line({std::move(request), part_of(call.next_part(), 0)});
    }
  }
  for (DueRequest& repeat : carry_over_.take_after(call.turn)) state_.pending.put_in_line(std::move(repeat));
}

void Controller::refuse(const Request& request, const Error& error, std::size_t first) {
  state_.traffic.dropped += static_cast<std::int64_t>(request.messages.size() - first);
  request.ticket->fail(request.messages[first].address, error);
}

void Controller::sync(const SenderPtr& sender, std::function<void()> then) {
  state_.syncs.push_back({sender, Ticket(sender).number(), std::move(then)});
}

void Controller::release_due_requests() {
  const double now = state_.driver.now();
  while (std::optional<Schedule::Due> due = schedule_.take_due(now)) {
    if (last_time_ != due->time) {
      last_time_ = due->time;
      editors_.clear();
      state_.patch.commit();
      state_.patch.dispatcher().wait_until(state_.driver.frame_at(due->time));
    }
    start(std::move(due->request), due->time);
    if (loads_inline_) collect_jobs();
  }
}

// A bundle waits whole if any of it must wait at the outset. One that starts a load of its own goes on after it.
void Controller::run(DueRequest& request) {
  const std::size_t count = request.messages.size();
  for (const std::size_t first = request.next; request.next < count; ++request.next, ++request.turn.back()) {
    if (park_if_blocked(request, request.next == first ? count : request.next + 1)) return;
    if (request.next == first) count_if_late(request);
    run_message(request, request.messages[request.next]);
    if (!state_.pending.is_empty()) carry_over_if_overtaking(request);
  }
  if (!state_.pending.is_empty()) may_overtake(request);  // To know its sender for an editor, if it is one.
}

void Controller::count_if_late(DueRequest& request) {
  if (!request.time || request.is_late) return;
  request.is_late = state_.driver.frame_at(request.timing.due) < state_.patch.engine().frames_done();
  if (request.is_late) ++state_.traffic.late;
}

Dependencies Controller::dependencies_in(const Request& request, std::size_t first, std::size_t end) const {
  if (request.task) return request.task->dependencies;
  Dependencies all;
  for (std::size_t i = first; i < end; ++i) {
    std::ranges::move(addresses_.dependencies_of(request.messages[i], state_.patch), std::back_inserter(all));
  }
  return all;
}

bool Controller::may_overtake(DueRequest& request) {
  const Sender* const sender = request.ticket->sender().get();
  if (!request.time || loads_inline_ || sender->is_script()) return false;
  if (!request.may_overtake) {
    if (is_edit(dependencies_in(request, 0, request.messages.size()))) editors_.insert(sender);
    request.may_overtake = !editors_.contains(sender);
  }
  return *request.may_overtake;
}

// Looks at the messages from the next one up to `end`. If they must wait, so do all that are left.
bool Controller::park_if_blocked(DueRequest& request, std::size_t end) {
  if (state_.pending.is_empty()) return false;
  const auto dependencies_up_to = [&, overtakes = may_overtake(request)](std::size_t last) {
    Dependencies all = dependencies_in(request, request.next, last);
    if (overtakes) std::erase_if(all, [](const auto& one) { return one.behind == Dependency::Behind::kOwnSender; });
    return all;
  };
  if (!state_.pending.must_wait(request, dependencies_up_to(end))) return false;
  try {
    // A note that waits for a new node should find it as its sender has set it up, with its channels and voices.
    request.may_overtake = false;
    state_.pending.park(request, dependencies_up_to(request.messages.size()));
  } catch (const Error& error) {
    refuse(request, error, request.next);
  }
  return true;
}

void Controller::carry_over_if_overtaking(const DueRequest& request) {
  if (request.is_share || !state_.pending.must_wait(request, {kSetUpShared})) return;
  if (is_playing(dependencies_in(request, request.next, request.next + 1)))
    carry_over_.keep(request, state_.driver.now());
}

void Controller::run_message(const DueRequest& request, const protocol::Message& message) {
  const Caller caller{request.ticket, message.address};
  caller.attempt([&] {
    if (message.address.size() > kMaxAddressBytes) {
      throw Error(ErrorCode::kLimit, "the limit is {} bytes in an address", kMaxAddressBytes);
    }
    if (!request.task && (request.is_share || protocol::is_pattern(message.address))) {
      return run_pattern(request, message);
    }
    Call call = call_for(request, message);
    request.task ? request.task->run(call) : addresses_.run(call, message);
  });
}

// It stops at the first error, so a bad argument is answered once and not once per node.
void Controller::run_pattern(const DueRequest& request, const protocol::Message& message) {
  const Matches matches = addresses_.expand(state_, message.address, request.is_share);
  if (matches.addresses.empty() && matches.for_later.empty() && !request.is_share) {
    throw Error(ErrorCode::kUnknownAddress, "no address matches {}", in_quotes(message.address));
  }
  std::uint64_t index = 0;
  const auto match_at = [&](const std::string& address, bool is_share) {
    DueRequest match{{request.ticket, {{address, message.arguments}}, request.time, is_share},
                     part_of(request.turn, index++),
                     request.timing};
    match.may_overtake = request.may_overtake;
    match.is_late = request.is_late;
    return match;
  };
  for (const std::string& address : matches.addresses) {
    DueRequest match = match_at(address, /*is_share=*/false);
    if (park_if_blocked(match, 1)) continue;
    Call call = call_for(match, match.messages.front());
    addresses_.run(call, match.messages.front());
  }
  for (const std::string& address : matches.for_later) {
    DueRequest share = match_at(address, /*is_share=*/true);
    run(share);
  }
}

Call Controller::call_for(const DueRequest& request, const protocol::Message& message) {
  Timing timing = request.timing;
  timing.has_waited = timing.has_waited && !loads_inline_;  // A render plays every note.
  return {.state = state_,
          .caller = {request.ticket, message.address},
          .arguments = Arguments(message.arguments),
          .dependencies = request.task ? request.task->dependencies : Dependencies(),
          .may_merge = !request.time && request.messages.size() == 1,
          .turn = request.turn,
          .timing = timing};
}

// Returns whether it ran any. In a render each one's load ends before the next is run, as if none had waited.
bool Controller::run_ready_requests() {
  int count = 0;
  bool has_run = false;
  while (count < kRequestsPerPoll && !(loads_inline_ && has_run)) {
    std::optional<DueRequest> request = state_.pending.take_ready();
    if (!request) break;
    if (request->timing.has_waited) ++count;  // The lines of a scene land with it, however many they are.
    run(*request);
    has_run = true;
  }
  return has_run;
}

// Returns when it should next be called.
double Controller::collect_jobs() {
  if (!state_.is_loading() && state_.pending.is_empty() && state_.rebuilds.is_idle()) {
    return std::numeric_limits<double>::infinity();
  }
  while (true) {
    bool has_moved = false;
    for (Loader* loader : {&state_.file_loader, &state_.node_builder, &state_.scene_loader, &state_.scene_writer}) {
      has_moved = loader->collect() || has_moved;
    }
    if (!(loads_inline_ && has_moved)) has_moved = run_ready_requests() || has_moved;

    const double now = state_.driver.now();
    const bool is_awaited = loads_inline_ || state_.pending.has_parked() || !state_.syncs.empty();
    const double next = state_.rebuilds.poll(now, is_awaited);
    if (loads_inline_ && (has_moved || state_.is_loading())) continue;
    if (state_.pending.has_ready()) return now;
    state_.latecomers.finish(now);
    if (!carry_over_.is_empty() && state_.pending.changing(Dependency::On::kSetUp).empty()) carry_over_.clear();
    return next;
  }
}

void Controller::answer_syncs() {
  state_.syncs.remove_if([this](State::Sync& sync) {
    if (!sync.sender->has_finished(sync.ticket)) return false;
    state_.patch.dispatcher().when_applied(std::move(sync.then));
    return true;
  });
}

std::vector<std::string> Controller::take_faults() {
  std::vector<std::string> names;
  for (const auto& [name, node] : state_.patch.nodes()) {
    const unsigned faults = node->slot->faults() - node->faults_told;
    node->faults_told += faults;
    state_.traffic.faults += faults;
    if (faults > 0) names.push_back(name);
  }
  return names;
}

double Controller::poll() {
  state_.patch.tidy();
  collect_jobs();
  release_due_requests();
  const double jobs_due = collect_jobs();
  state_.patch.commit();
  answer_syncs();
  state_.patch.dispatcher().poll();

  const double now = state_.driver.now();
  const bool is_busy = !state_.patch.dispatcher().is_idle() || state_.patch.wiring().is_fading();
  double next = std::min({now + (is_busy ? kBusyPollSeconds : kIdlePollSeconds), jobs_due, schedule_.next_release()});
  next = std::min(
      next, state_.watches.poll(now, [this](const std::string& address) { return addresses_.read(state_, address); }));
  return std::max(next - now, 0.0);
}

}  // namespace morph::server
