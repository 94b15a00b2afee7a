#include "server/control/watches.hpp"

#include <algorithm>
#include <limits>
#include <set>

#include "server/host/limits.hpp"

namespace morph::server {

protocol::Message Reading::as_reply() const {
  protocol::Message reply{"/value", {address}};
  reply.arguments.insert(reply.arguments.end(), values.begin(), values.end());
  return reply;
}

// A client that is closed and opened again at once keeps its watches.
bool Watches::Watch::has_lost_sender(double now) {
  constexpr double kPatienceSeconds = 1;
  if (!sender->has_gone()) {
    unheard_since.reset();
  } else if (!unheard_since) {
    unheard_since = now;
  } else if (now > *unheard_since + kPatienceSeconds) {
    sender->probe();
    return sender->has_gone();
  }
  return false;
}

void Watches::add(const SenderPtr& sender, const std::string& address, double hz) {
  remove(*sender, address);
  if (watches_.size() >= kMaxWatches) {
    // The watcher of a value that stands still is sent nothing, so only asking shows that it has gone.
    std::set<Sender*> asked;
    for (const Watch& watch : watches_) {
      if (!watch.sender->has_gone() && asked.insert(watch.sender.get()).second) watch.sender->probe();
    }
    watches_.remove_if([](const Watch& watch) { return watch.sender->has_gone(); });
  }
  if (watches_.size() >= kMaxWatches) {
    throw Error(ErrorCode::kLimit, "the limit is {} watchers; /unwatch one, or watch a pattern", kMaxWatches);
  }
  watches_.push_back({.sender = sender, .address = address, .interval = 1 / hz});
}

void Watches::note_redirected(const Sender& sender) {
  std::set<std::string> own;
  for (const Watch& watch : watches_) {
    if (watch.sender.get() == &sender) own.insert(watch.address);
  }
  watches_.remove_if([&, place = sender.reply_address()](const Watch& watch) {
    return watch.sender.get() != &sender && own.contains(watch.address) && watch.sender->reply_address() == place;
  });
}

void Watches::remove(const Sender& sender, const std::optional<std::string>& address) {
  watches_.remove_if([&, place = sender.reply_address()](const Watch& watch) {
    return (!address || watch.address == *address) && watch.sender->reply_address() == place;
  });
}

double Watches::poll(double now, const Reader& read) {
  double next = std::numeric_limits<double>::infinity();
  watches_.remove_if([now](Watch& watch) { return now >= watch.due && watch.has_lost_sender(now); });
  for (Watch& watch : watches_) {
    if (now >= watch.due) {
      watch.due = now + watch.interval;
      std::map<std::string, std::string> told;
      for (const Reading& reading : read(watch.address)) {
        const protocol::Message reply = reading.as_reply();
        told[reading.address] = protocol::to_text(reply);
        if (told[reading.address] != watch.told[reading.address]) watch.sender->reply(reply);
      }
      watch.told = std::move(told);
    }
    next = std::min(next, watch.due);
  }
  return next;
}

}  // namespace morph::server
