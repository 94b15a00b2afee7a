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

// Tells senders when the values that they watch change, until they have gone. Control thread.
class Watches {
 public:
  using Reader = std::function<std::vector<Reading>(const std::string& address)>;

  // Watching the same address again, with replies to the same place, only changes the rate. Throws at the limit.
  void add(const SenderPtr& sender, const std::string& address, double hz);

  // For a sender whose replies go elsewhere from now on: its watches replace the like ones that are there.
  void note_redirected(const Sender& sender);

  // With no address, all whose replies go where the sender's do.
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
    std::optional<double> unheard_since;

    [[nodiscard]] bool has_lost_sender(double now);
  };

  std::list<Watch> watches_;
};

}  // namespace morph::server
