#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "server/net/asio.hpp"
#include "server/web/responses.hpp"
#include "server/web/tree.hpp"

namespace morph::server {

// Tells WebSocket clients what has changed: the values that each listens to, and the shape of the tree. A value is read
// and encoded once, however many listen. It does nothing while there are no clients. Control thread.
class Broadcast {
 public:
  using Packet = std::vector<std::byte>;

  // Neither function may call back into the broadcast.
  class Client {
   public:
    virtual ~Client() = default;

    // OSC messages, all that changed at one time.
    virtual void send_values(std::span<const Packet* const> messages) = 0;
    virtual void send_text(std::string_view json) = 0;
  };

  Broadcast(asio::io_context& context, const State& state);

  // It stays until it expires.
  void join(const std::shared_ptr<Client>& client);

  // Carries out an OSCQuery command, LISTEN or IGNORE. Throws Error.
  void obey(const Client& client, std::string_view json);

  // The value now; nothing if `address` has none.
  [[nodiscard]] std::optional<std::vector<protocol::Argument>> value_at(const std::string& address);

  // Call before describing the tree to anyone, so that they hear of every change from then on.
  void announce_paths();

 private:
  struct Member {
    std::weak_ptr<Client> client;
    std::map<std::string, std::uint64_t> heard;  // Each address that it listens to, and the version that it has.
  };

  struct Feed {
    std::vector<protocol::Argument> values;
    Packet packet;
    std::uint64_t version = 0;  // 0 until there is a value.
    std::uint64_t read_at_tick = 0;
  };

  void announce(std::string_view command, const std::string& path, bool with_description = false);
  const Feed& refresh(const std::string& address);
  void send_changes(Member& member);
  void keep_ticking();
  void tick_after(std::chrono::nanoseconds wait);
  void tick();

  const State& state_;
  asio::steady_timer timer_;
  Responses responses_;
  std::map<const Client*, Member> members_;
  std::map<std::string, Feed> feeds_;
  Outline outline_;
  std::uint64_t ticks_ = 0;
  std::uint64_t versions_ = 0;
  bool is_ticking_ = false;
};

}  // namespace morph::server
