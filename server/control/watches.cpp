#include "server/control/watches.hpp"

#include <algorithm>
#include <limits>

#include "server/host/limits.hpp"

namespace morph::server {

protocol::Message Reading::as_reply() const {
  protocol::Message reply{"/value", {address}};
  reply.arguments.insert(reply.arguments.end(), values.begin(), values.end());
  return reply;
}

void Watches::add(const SenderPtr& sender, const std::string& address, double hz) {
  remove(*sender, address);
  if (watches_.size() >= kMaxWatches) watches_.remove_if([](const Watch& watch) { return watch.sender->has_gone(); });
  if (watches_.size() >= kMaxWatches) {
    throw Error(ErrorCode::kLimit, "the limit is {} watchers; /unwatch one, or watch a pattern", kMaxWatches);
  }
  watches_.push_back({.sender = sender, .address = address, .interval = 1 / hz});
}

void Watches::remove(const Sender& sender, const std::optional<std::string>& address) {
  watches_.remove_if(
      [&](const Watch& watch) { return watch.sender.get() == &sender && (!address || watch.address == *address); });
}

double Watches::poll(double now, const Reader& read) {
  double next = std::numeric_limits<double>::infinity();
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
