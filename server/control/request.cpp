#include "server/control/request.hpp"

#include <atomic>
#include <utility>

#include "engine/base/words.hpp"
#include "server/host/limits.hpp"

namespace morph::server {

std::uint64_t Sender::next_serial() noexcept {
  static std::atomic<std::uint64_t> count = 0;  // A dry run makes senders on a loader.
  return ++count;
}

Turn part_of(Turn whole, std::uint64_t index) {
  whole.push_back(index);
  return whole;
}

Ticket::Ticket(SenderPtr sender, std::string place)
    : sender_(std::move(sender)),
      place_(std::move(place)),
      number_(sender_->open_.insert(sender_->open_.end(), ++sender_->issued_)) {}

Ticket::~Ticket() { sender_->open_.erase(number_); }

std::string Ticket::placed(std::string_view text) const {
  return printable(place_.empty() ? std::string(text) : fmt::format("{}: {}", place_, text));
}

void Ticket::fail(std::string_view address, const Error& error) const {
  const std::string echoed = printable(address.substr(0, kMaxAddressBytes));
  sender_->reply({"/error", {echoed, std::string(name_of(error.code())), placed(error.what())}});
}

void Ticket::warn(std::string_view address, std::string_view text) const {
  sender_->reply({"/warning", {std::string(address), placed(text)}});
}

std::size_t Request::bytes() const {
  std::size_t total = 0;
  for (const protocol::Message& message : messages) {
    total += message.address.size() + message.arguments.size() * sizeof(protocol::Argument);
    for (const protocol::Argument& argument : message.arguments) {
      if (const auto* text = std::get_if<std::string>(&argument)) total += text->size();
      if (const auto* blob = std::get_if<protocol::Blob>(&argument)) total += blob->bytes.size();
    }
  }
  return total;
}

Request request_for(Task task, TicketPtr ticket, std::string address) {
  return {.ticket = std::move(ticket),
          .messages = {{std::move(address), {}}},
          .task = std::make_shared<const Task>(std::move(task))};
}

void Backlog::add(const Request& request, std::string_view waiting_for) {
  const std::size_t bytes = request.bytes();
  if (messages_ + request.messages.size() > kMaxWaitingMessages) {
    throw Error(ErrorCode::kLimit, "the limit is {} messages waiting for {}", kMaxWaitingMessages, waiting_for);
  }
  if (bytes_ + bytes > kMaxWaitingBytes) {
    throw Error(ErrorCode::kLimit, "the limit is {} MiB of messages waiting for {}", kMaxWaitingBytes >> 20,
                waiting_for);
  }
  messages_ += request.messages.size();
  bytes_ += bytes;
}

void Backlog::remove(const Request& request) {
  messages_ -= request.messages.size();
  bytes_ -= request.bytes();
}

}  // namespace morph::server
