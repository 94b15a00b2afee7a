#include "server/web/broadcast.hpp"

#include <nlohmann/json.hpp>

#include "engine/base/words.hpp"
#include "protocol/packet.hpp"
#include "protocol/pattern.hpp"
#include "server/commands/node_commands.hpp"
#include "server/commands/readings.hpp"

namespace morph::server {
namespace {

constexpr std::chrono::milliseconds kTickInterval{33};
constexpr std::uint64_t kTicksPerPicture = 2;
constexpr std::uint64_t kTicksPerOutline = 3;
constexpr std::uint64_t kTicksPerSweep = 64;
constexpr int kRestPerWork = 9;  // However large the graph, the broadcast takes a tenth of the control thread at most.
constexpr std::size_t kMaxCommandBytes = 4096;
constexpr int kMostDescribed = 256;  // At one time. More could pass the limit on what a client leaves unread.

bool is_picture(std::string_view address) { return address.ends_with("/spectrum") || address.ends_with("/response"); }

}  // namespace

Broadcast::Broadcast(asio::io_context& context, const State& state) : state_(state), timer_(context) {}

void Broadcast::join(const std::shared_ptr<Client>& client) {
  announce_paths();
  members_[client.get()] = {.client = client};
  keep_ticking();
}

void Broadcast::keep_ticking() {
  if (std::exchange(is_ticking_, true)) return;
  outline_ = outline_of(state_);
  tick_after(kTickInterval);
}

void Broadcast::tick_after(std::chrono::nanoseconds wait) {
  timer_.expires_after(wait);
  timer_.async_wait([this](const boost::system::error_code& cancelled) {
    if (!cancelled) tick();
  });
}

void Broadcast::obey(const Client& client, std::string_view json) {
  if (json.size() > kMaxCommandBytes) {
    throw Error(ErrorCode::kLimit, "the limit is {} bytes in a text message", kMaxCommandBytes);
  }
  Json order = Json::parse(json, nullptr, /*allow_exceptions=*/false);
  if (!order.is_object() || !order["COMMAND"].is_string() || !order["DATA"].is_string()) {
    throw Error(ErrorCode::kMalformed, "a text message is JSON with the strings COMMAND and DATA; OSC goes as binary");
  }
  const auto command = order["COMMAND"].get<std::string>();
  const auto address = order["DATA"].get<std::string>();
  auto& heard = members_.at(&client).heard;
  if (command == "IGNORE") {
    heard.erase(address);
  } else if (command != "LISTEN") {
    throw Error(ErrorCode::kBadArgument, "there is no command {}, only LISTEN and IGNORE", in_quotes(command));
  } else if (value_at(address)) {
    heard[address] = 0;
  } else if (!address.starts_with('/') || describe_path(state_, address).is_null()) {
    // Some clients listen to every method, buttons too, so only what is not there at all is an error.
    throw Error(ErrorCode::kNotFound, "there is no {} to listen to", in_quotes(address));
  }
}

std::optional<std::vector<protocol::Argument>> Broadcast::value_at(const std::string& address) {
  if (const auto parts = NodeAddress::parse(address); parts && parts->member == "response" && parts->mover.empty()) {
    const NodePtr node = state_.patch.find(parts->node);
    if (!node || !Responses::suits(*node)) return std::nullopt;
    keep_ticking();  // To free its copy of the node in the end.
    const std::vector<float> levels_db = responses_.of(*node, state_.patch.engine().format().sample_rate);
    return std::vector<protocol::Argument>(levels_db.begin(), levels_db.end());
  }
  if (protocol::is_pattern(address)) return std::nullopt;
  std::vector<Reading> readings = read(state_, address);
  if (readings.empty() || readings.front().address != address) return std::nullopt;
  return std::move(readings.front().values);
}

void Broadcast::announce_paths() {
  if (!is_ticking_) return;
  const Outline before = std::exchange(outline_, outline_of(state_));
  if (before == outline_) return;
  bool has_other_nodes = false;
  int added = 0;
  for (const auto& [path, shape] : before) {
    if (outline_.contains(path)) continue;
    has_other_nodes = true;
    announce("PATH_REMOVED", path);
    const std::string prefix = path + "/";
    for (auto& [client, member] : members_) {
      auto entry = member.heard.lower_bound(prefix);
      while (entry != member.heard.end() && entry->first.starts_with(prefix)) entry = member.heard.erase(entry);
    }
  }
  for (const auto& [path, shape] : outline_) {
    const auto old = before.find(path);
    if (old == before.end()) {
      has_other_nodes = true;
      // The proposal has the client ask for what is new, but libossia reads it from this very message.
      announce("PATH_ADDED", path, /*with_description=*/++added <= kMostDescribed);
    } else if (old->second != shape) {
      announce("PATH_CHANGED", path);
    }
  }
  // The proposal asks for this after any change of structure, and some clients heed nothing else.
  if (has_other_nodes) announce("PATH_CHANGED", "/node");
}

void Broadcast::announce(std::string_view command, const std::string& path, bool with_description) {
  Json notice{{"COMMAND", command}, {"DATA", path}};
  if (with_description) notice.update(describe_path(state_, path));
  const std::string text = json_text(notice);
  for (const auto& [key, member] : members_) {
    if (const auto client = member.client.lock()) client->send_text(text);
  }
}

const Broadcast::Feed& Broadcast::refresh(const std::string& address) {
  Feed& feed = feeds_[address];
  if (std::exchange(feed.read_at_tick, ticks_) == ticks_) return feed;
  if (is_picture(address) && ticks_ % kTicksPerPicture != 0) return feed;
  auto values = value_at(address);
  if (!values || *values == feed.values) return feed;
  feed.values = std::move(*values);
  feed.packet = protocol::encode({address, feed.values});
  feed.version = ++versions_;
  return feed;
}

void Broadcast::send_changes(Member& member) {
  std::vector<const Packet*> changes;
  for (auto& [address, version] : member.heard) {
    const Feed& feed = refresh(address);
    if (std::exchange(version, feed.version) != feed.version && feed.version != 0) changes.push_back(&feed.packet);
  }
  if (const auto client = member.client.lock(); client && !changes.empty()) client->send_values(changes);
}

void Broadcast::tick() {
  const auto start = std::chrono::steady_clock::now();
  ++ticks_;
  std::erase_if(members_, [](const auto& entry) { return entry.second.client.expired(); });
  if (ticks_ % kTicksPerOutline == 0) announce_paths();
  for (auto& [client, member] : members_) send_changes(member);
  std::erase_if(feeds_, [this](const auto& entry) { return entry.second.read_at_tick != ticks_; });
  if (ticks_ % kTicksPerSweep == 0) {
    responses_.forget_unused();
    is_ticking_ = !members_.empty() || !responses_.is_empty();
    if (!is_ticking_) return;
  }
  const auto work = std::chrono::steady_clock::now() - start;
  tick_after(std::clamp<std::chrono::nanoseconds>(kRestPerWork * work, kTickInterval, std::chrono::seconds(1)));
}

}  // namespace morph::server
