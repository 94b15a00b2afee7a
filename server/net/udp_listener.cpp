#include "server/net/udp_listener.hpp"

#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <algorithm>
#include <list>

#include "protocol/packet.hpp"
#include "server/net/endpoints.hpp"
#include "server/setup/script.hpp"

namespace morph::server {
namespace {

constexpr std::size_t kLargestDatagram = 65536;
constexpr int kSocketBufferBytes = 4 << 20;
constexpr int kBurstPackets = 256;  // Then timers and the other socket get a turn.
constexpr std::size_t kMaxRedirects = 256;

// A socket with the usual buffer holds about 270 small packets, so a long reply goes out at a pace that it can be read.
constexpr int kRepliesAtOnce = 64;
constexpr auto kPacingInterval = std::chrono::milliseconds(2);
constexpr std::size_t kMaxWaitingReplies = 20'000;

}  // namespace

class UdpListener::Peer final : public Sender, public std::enable_shared_from_this<Peer> {
 public:
  Peer(UdpListener& listener, const Endpoint& endpoint, bool is_remote)
      : listener_(listener), source_(endpoint), target_(endpoint), is_remote_(is_remote) {}
  ~Peer() override { listener_.peers_.erase(source_); }
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;

  void reply(const protocol::Message& message) override {
    if (message.address == "/error" || message.address == "/warning") {
      listener_.handlers_.on_trouble(endpoint_text(source_.address(), source_.port()), text_of(message));
    }
    if (backlog_.empty() && may_send()) {
      listener_.send(protocol::encode(message), target_);
      return;
    }
    if (backlog_.empty()) listener_.send_later(shared_from_this());
    if (backlog_.size() < kMaxWaitingReplies) backlog_.push_back(protocol::encode(message));
  }

  void reply_to_port(std::uint16_t port) override {
    target_.port(port);
    has_gone_ = false;
    is_redirected_ = true;
    listener_.remember(shared_from_this());
  }

  [[nodiscard]] bool is_remote() const override { return is_remote_; }
  [[nodiscard]] std::string reply_address() const override { return endpoint_text(target_.address(), target_.port()); }
  [[nodiscard]] bool has_gone() const override { return has_gone_; }

  // An empty bundle is valid OSC and means nothing. On loopback a closed port has answered by the time that it is sent.
  // Another machine answers later, so what was last heard from it stands.
  void probe() override {
    if (!is_remote_) has_gone_ = false;
    listener_.send(protocol::encode(protocol::Bundle()), target_);
    listener_.note_unreachable_peers();
  }

  void note_heard() {
    has_gone_ = false;
    if (is_redirected_) listener_.remember(shared_from_this());
  }

  void note_unreachable(const Endpoint& endpoint) { has_gone_ = has_gone_ || endpoint == target_; }

  // Returns whether the backlog is gone.
  bool send_backlog() {
    for (; !backlog_.empty() && may_send(); backlog_.pop_front()) listener_.send(backlog_.front(), target_);
    return backlog_.empty();
  }

 private:
  bool may_send() {
    const auto now = std::chrono::steady_clock::now();
    if (now >= window_end_) {
      window_end_ = now + kPacingInterval;
      sent_in_window_ = 0;
    }
    return sent_in_window_++ < kRepliesAtOnce;
  }

  UdpListener& listener_;
  Endpoint source_;
  Endpoint target_;
  bool is_remote_;
  bool is_redirected_ = false;
  bool has_gone_ = false;
  std::chrono::steady_clock::time_point window_end_;
  int sent_in_window_ = 0;
  std::list<std::vector<std::byte>> backlog_;
};

UdpListener::UdpListener(asio::io_context& context, const IpAddress& address, std::uint16_t port,
                         std::vector<Network> allowed, const Handlers& handlers)
    : socket_(context),
      pacing_timer_(context),
      allowed_(std::move(allowed)),
      handlers_(handlers),
      buffer_(kLargestDatagram) {
  const Endpoint endpoint(to_asio(address), port);
  socket_.open(endpoint.protocol());
  socket_.bind(endpoint);
  socket_.non_blocking(true);
  if (!set_option(socket_.native_handle(), SOL_SOCKET, SO_RCVBUFFORCE, kSocketBufferBytes)) {
    set_option(socket_.native_handle(), SOL_SOCKET, SO_RCVBUF, kSocketBufferBytes);
  }
  // The kernel then tells of replies that met a closed port, which is how a watcher that has gone is known.
  set_option(socket_.native_handle(), IPPROTO_IP, IP_RECVERR, 1);
  if (endpoint.address().is_v6()) set_option(socket_.native_handle(), IPPROTO_IPV6, IPV6_RECVERR, 1);
}

void UdpListener::start() {
  asio::post(socket_.get_executor(), [this] { receive_burst(); });
}

IpAddress UdpListener::address() const { return from_asio(socket_.local_endpoint().address()); }

std::string UdpListener::description() const {
  const Endpoint endpoint = socket_.local_endpoint();
  return endpoint_text(endpoint.address(), endpoint.port());
}

void UdpListener::receive_burst() {
  boost::system::error_code error;
  for (int count = 0; count < kBurstPackets && error != asio::error::would_block; ++count) {
    Endpoint from;
    const std::size_t size = socket_.receive_from(asio::buffer(buffer_), from, 0, error);
    if (error) continue;
    const IpAddress host = from_asio(from.address());
    if (is_allowed(host, allowed_))
      handlers_.on_packet(std::span(buffer_).first(size), peer_at(from, !is_loopback(host)));
  }
  note_unreachable_peers();
  handlers_.after_burst();

  if (error != asio::error::would_block) {
    start();
    return;
  }
  socket_.async_wait(asio::socket_base::wait_read, [this](const boost::system::error_code& failure) {
    if (failure != asio::error::operation_aborted) receive_burst();
  });
}

void UdpListener::note_unreachable_peers() {
  while (true) {
    Endpoint endpoint;
    msghdr header{.msg_name = endpoint.data(), .msg_namelen = static_cast<socklen_t>(endpoint.capacity())};
    if (recvmsg(socket_.native_handle(), &header, MSG_ERRQUEUE | MSG_DONTWAIT) < 0) return;
    const auto same = peers_.find(endpoint);
    if (same != peers_.end()) same->second.lock()->note_unreachable(endpoint);
    for (const auto& peer : redirected_) peer->note_unreachable(endpoint);
  }
}

std::shared_ptr<UdpListener::Peer> UdpListener::peer_at(const Endpoint& endpoint, bool is_remote) {
  std::weak_ptr<Peer>& known = peers_[endpoint];
  std::shared_ptr<Peer> peer = known.lock();
  if (!peer) known = peer = std::make_shared<Peer>(*this, endpoint, is_remote);
  peer->note_heard();
  return peer;
}

void UdpListener::remember(const std::shared_ptr<Peer>& peer) {
  if (!redirected_.empty() && redirected_.back() == peer) return;
  std::erase(redirected_, peer);
  redirected_.push_back(peer);
  if (redirected_.size() > kMaxRedirects) redirected_.pop_front();
}

void UdpListener::send(std::span<const std::byte> packet, const Endpoint& to) {
  // A send that fails may only be reporting that an earlier one, to anyone, was refused.
  boost::system::error_code error;
  socket_.send_to(asio::buffer(packet.data(), packet.size()), to, 0, error);
  if (error) socket_.send_to(asio::buffer(packet.data(), packet.size()), to, 0, error);
}

void UdpListener::send_later(std::shared_ptr<Peer> peer) {
  backlogged_.push_back(std::move(peer));
  if (backlogged_.size() == 1) send_backlogs();
}

void UdpListener::send_backlogs() {
  pacing_timer_.expires_after(kPacingInterval);
  pacing_timer_.async_wait([this](const boost::system::error_code& cancelled) {
    if (cancelled) return;
    std::erase_if(backlogged_, [](const auto& peer) { return peer->send_backlog(); });
    if (!backlogged_.empty()) send_backlogs();
  });
}

std::int64_t UdpListener::take_drops() {
  std::array<std::uint32_t, SK_MEMINFO_VARS> counts{};
  socklen_t size = sizeof counts;
  if (getsockopt(socket_.native_handle(), SOL_SOCKET, SO_MEMINFO, counts.data(), &size) != 0) return 0;
  return counts[SK_MEMINFO_DROPS] - std::exchange(drops_, counts[SK_MEMINFO_DROPS]);
}

}  // namespace morph::server
