#pragma once

#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/control/request.hpp"

namespace morph::server {

// The value at one address, as /get and /watch report it.
struct Reading {
  std::string address;
  std::vector<protocol::Argument> values;

  [[nodiscard]] protocol::Message as_reply() const;
};

// Tells senders when the values that they watch change. Control thread.
class Watches {
 public:
  using Reader = std::function<std::vector<Reading>(const std::string& address)>;

  // Watching the same address again only changes the rate. Throws at the limit.
  void add(const SenderPtr& sender, const std::string& address, double hz);

  // With no address, all of the sender's.
  void remove(const Sender& sender, const std::optional<std::string>& address);

  // Sends what has changed, and returns when it should next be called.
  double poll(double now, const Reader& read);

 private:
  struct Watch {
    SenderPtr sender;
    std::string address;
    double interval = 0;
    double due = 0;
    std::map<std::string, std::string> told;  // The last reply for each address that matches, as text.
  };

  std::list<Watch> watches_;
};

}  // namespace morph::server
