#include "server/control/controller.hpp"

#include <algorithm>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

// The audio thread may not wake anyone, so the controller looks in on it: often while it waits for something.
constexpr double kBusyPollSeconds = 0.0005;
constexpr double kIdlePollSeconds = 0.1;

}  // namespace

void Controller::receive(Request request) {
  if (request.messages.empty()) return;
  if (!request.task) state_.traffic.received += static_cast<std::int64_t>(request.messages.size());
  if (!admit(request)) return;
  if (request.time) {
    schedule_.emplace_hint(schedule_.end(), *request.time, std::move(request));  // Most come in order.
    release_due_requests();
  } else {
    run(std::move(request));
    if (loads_inline_) collect_jobs();
  }
}

bool Controller::admit(const Request& request) {
  try {
    if (state_.patch.dispatcher().backlog() > kMaxWaitingMessages) {
      throw Error(ErrorCode::kLimit, "the limit is {} messages waiting for the audio thread", kMaxWaitingMessages);
    }
    if (request.time) scheduled_.add(request, "their time");
    return true;
  } catch (const Error& error) {
    refuse(request, error);
    return false;
  }
}

void Controller::put_first(std::vector<Request> requests) {
  const double now = std::max(state_.driver.now(), last_time_.value_or(0));
  std::vector<Request> at_once;
  for (Request& request : requests) {
    if (!request.time) {
      at_once.push_back(std::move(request));
    } else if (admit(request)) {
      const double time = *request.time += now;
      schedule_.emplace(time, std::move(request));
    }
  }
  state_.pending.put_first(std::move(at_once));
}

void Controller::cancel(const Sender& sender) {
  std::erase_if(schedule_, [&](const auto& entry) {
    const bool is_theirs = entry.second.ticket->sender().get() == &sender;
    if (is_theirs) scheduled_.remove(entry.second);
    return is_theirs;
  });
}

void Controller::refuse(const Request& request, const Error& error) {
  state_.traffic.dropped += static_cast<std::int64_t>(request.messages.size());
  request.ticket->fail(request.messages.front().address, error);
}

void Controller::sync(const SenderPtr& sender, std::function<void()> then) {
  state_.syncs.push_back({sender, Ticket(sender).number(), std::move(then)});
}

void Controller::release_due_requests() {
  const double horizon = state_.driver.now() + state_.driver.lookahead();
  while (!schedule_.empty() && schedule_.begin()->first <= horizon) {
    auto due = schedule_.extract(schedule_.begin());
    scheduled_.remove(due.mapped());
    const Frame frame = state_.driver.frame_at(due.key());
    if (frame < state_.patch.engine().frames_done()) ++state_.traffic.late;
    if (last_time_ != due.key()) {
      last_time_ = due.key();
      state_.patch.commit();
      state_.patch.dispatcher().wait_until(frame);
    }
    run(std::move(due.mapped()));
    if (loads_inline_) collect_jobs();
  }
}

// A bundle waits whole if any of it must wait at the outset. One that starts a load of its own goes on after it.
void Controller::run(Request request) {
  for (std::size_t next = 0; next < request.messages.size(); ++next) {
    if (park_if_blocked(request, next, next == 0 ? request.messages.size() : 1)) return;
    run_message(request, request.messages[next]);
  }
}

bool Controller::park_if_blocked(Request& request, std::size_t next, std::size_t looked_at) {
  if (state_.pending.is_empty()) return false;
  const auto dependencies_in = [&](std::span<const protocol::Message> messages) {
    if (request.task) return request.task->dependencies;
    Dependencies all;
    for (const protocol::Message& message : messages) {
      std::ranges::move(addresses_.dependencies_of(message, state_.patch), std::back_inserter(all));
    }
    return all;
  };
  if (!state_.pending.must_wait(dependencies_in(std::span(request.messages).subspan(next, looked_at)))) return false;

  request.messages.erase(request.messages.begin(), request.messages.begin() + static_cast<std::ptrdiff_t>(next));
  try {
    state_.pending.park(request, dependencies_in(request.messages));
  } catch (const Error& error) {
    refuse(request, error);
  }
  return true;
}

void Controller::run_message(const Request& request, const protocol::Message& message) {
  const Caller caller{request.ticket, message.address};
  caller.attempt([&] {
    if (message.address.size() > kMaxAddressBytes) {
      throw Error(ErrorCode::kLimit, "the limit is {} bytes in an address", kMaxAddressBytes);
    }
    if (request.task) {
      Call call{state_, caller, Arguments({}), request.task->dependencies};
      request.task->run(call);
    } else if (request.is_share || protocol::is_pattern(message.address)) {
      run_pattern(request, message);
    } else {
      run_address(request, message);
    }
  });
}

// It stops at the first error, so a bad argument is answered once and not once per node.
void Controller::run_pattern(const Request& request, const protocol::Message& message) {
  const Matches matches = addresses_.expand(state_, message.address);
  if (matches.addresses.empty() && matches.for_later.empty() && !request.is_share) {
    throw Error(ErrorCode::kUnknownAddress, "no address matches {}", in_quotes(message.address));
  }
  const auto park_or_run = [&](const std::string& address, bool is_share) {
    Request part{.ticket = request.ticket, .messages = {{address, message.arguments}}, .is_share = is_share};
    if (!park_if_blocked(part, 0, 1) && !is_share) run_address(request, part.messages.front());
  };
  for (const std::string& address : matches.addresses) park_or_run(address, false);
  for (const std::string& address : matches.for_later) park_or_run(address, true);
}

void Controller::run_address(const Request& request, const protocol::Message& message) {
  Call call{state_, {request.ticket, message.address}, Arguments(message.arguments)};
  call.may_merge = !request.time && request.messages.size() == 1;
  addresses_.run(call, message);
}

void Controller::collect_jobs() {
  while (true) {
    const bool loaded = state_.file_loader.collect();
    const bool built = state_.node_builder.collect();
    const bool switched = state_.scene_loader.collect();
    std::vector<Request> parked = state_.pending.take_all();
    if (!loaded && !built && !switched && parked.empty()) return;
    for (Request& request : parked) run(std::move(request));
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
  state_.patch.commit();
  answer_syncs();
  state_.patch.dispatcher().poll();

  const double now = state_.driver.now();
  const bool is_busy = !state_.patch.dispatcher().is_idle() || state_.patch.wiring().is_fading();
  double next = now + (is_busy ? kBusyPollSeconds : kIdlePollSeconds);
  next = std::min(
      next, state_.watches.poll(now, [this](const std::string& address) { return addresses_.read(state_, address); }));
  if (!schedule_.empty()) next = std::min(next, schedule_.begin()->first - state_.driver.lookahead());
  return std::max(next - now, 0.0);
}

}  // namespace morph::server
