// Messages on their way through the controller, and the way back to whoever sent them. Control thread.
#pragma once

#include <boost/container/small_vector.hpp>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/error.hpp"
#include "protocol/message.hpp"
#include "server/control/dependency.hpp"

namespace morph::server {

// A network peer, a score or a config.
class Sender {
 public:
  virtual ~Sender() = default;

  virtual void reply(const protocol::Message& message) = 0;

  // For /reply_to, which means nothing to a file.
  virtual void reply_to_port(std::uint16_t /*port*/) {}

  // A remote sender reads only inside the library, and cannot quit the server.
  [[nodiscard]] virtual bool is_remote() const { return false; }

  // A score or a config. Its lines keep their order whatever their times.
  [[nodiscard]] virtual bool is_script() const { return false; }

  // Where its replies go. A client that opens a new socket for each run, and names one reply port, keeps this.
  [[nodiscard]] virtual std::string reply_address() const { return std::to_string(serial_); }

  // Its last reply found nobody there. `probe` finds that out afresh, with nothing to say.
  [[nodiscard]] virtual bool has_gone() const { return false; }
  virtual void probe() {}

  // Where its relative paths start, before the library is searched.
  [[nodiscard]] virtual std::optional<std::filesystem::path> folder() const { return std::nullopt; }

  // Whether its requests up to and including `number` are all through the controller.
  [[nodiscard]] bool has_finished(std::uint64_t number) const { return open_.empty() || open_.front() > number; }

 private:
  friend class Ticket;
  static std::uint64_t next_serial() noexcept;

  std::list<std::uint64_t> open_;  // The numbers of its tickets, rising.
  std::uint64_t issued_ = 0;
  std::uint64_t serial_ = next_serial();
};

using SenderPtr = std::shared_ptr<Sender>;

// A numbered receipt for one request. It lives for as long as any part of the request waits or is being worked on, and
// /sync answers once all of its sender's earlier tickets have gone.
class Ticket {
 public:
  // `place` is "FILE:LINE" for a request from a file, and goes in front of its errors.
  explicit Ticket(SenderPtr sender, std::string place = {});
  ~Ticket();
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;

  [[nodiscard]] const SenderPtr& sender() const noexcept { return sender_; }
  [[nodiscard]] std::uint64_t number() const noexcept { return *number_; }

  void fail(std::string_view address, const Error& error) const;
  void warn(std::string_view address, std::string_view text) const;

 private:
  [[nodiscard]] std::string placed(std::string_view text) const;

  SenderPtr sender_;
  std::string place_;
  std::list<std::uint64_t>::iterator number_;
};

using TicketPtr = std::shared_ptr<const Ticket>;

struct Call;

// Work of the server's own, which takes its turn among the messages.
struct Task {
  Dependencies dependencies;
  std::function<void(Call&)> run;
};

// A place in the order of all messages, compared like the numbers of a book's sections. The first number counts
// arrivals. What a message gives rise to, such as the matches of a pattern, has its turn with one number more.
using Turn = boost::container::small_vector<std::uint64_t, 4>;

[[nodiscard]] Turn part_of(Turn whole, std::uint64_t index);

// A lone message or a bundle: messages that take effect together.
struct Request {
  TicketPtr ticket;
  std::vector<protocol::Message> messages;
  std::optional<double> time;  // On the driver's clock. With none, at once.

  // It is what a pattern such as /node/*/gain left for one node that was still loading. It is no error if, when it
  // runs, nothing matches.
  bool is_share = false;

  // Runs in place of the one message, whose address only names it in errors.
  std::shared_ptr<const Task> task;

  // Roughly, for the limit on what may wait.
  [[nodiscard]] std::size_t bytes() const;
};

// When a message takes effect, beside when it was meant to. Times are on the driver's clock.
struct Timing {
  std::optional<double> tag;
  double due = 0;  // It was to leave the outputs then: at its tag, or earlier by the latency.
  bool has_waited = false;
  bool is_repeat = false;  // It has been played before, on a set-up that has since been replaced.
};

// A request whose time has come, and how far it has got.
struct DueRequest : Request {
  Turn turn;  // Of the next message.
  Timing timing;
  std::size_t next = 0;              // Those before it have run.
  std::optional<bool> may_overtake;  // It is time-tagged and only plays, so it passes its own sender's edits.
  bool is_late = false;              // And has been counted.
};

[[nodiscard]] Request request_for(Task task, TicketPtr ticket, std::string address);

// Counts what waits in one place against the limits on that.
class Backlog {
 public:
  // Throws a limit error that says what the messages are waiting for.
  void add(const Request& request, std::string_view waiting_for);
  void remove(const Request& request);

 private:
  std::size_t messages_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace morph::server
