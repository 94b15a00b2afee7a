// Messages that come from a file: a score, or what a config stands for.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/control/request.hpp"

namespace morph::server {

struct Statement {
  double seconds = 0;
  protocol::Message message;
  std::string place;  // FILE:LINE
};

struct Script {
  std::vector<Statement> statements;            // In order of time.
  std::optional<std::filesystem::path> folder;  // Where its relative paths start.
  bool is_remote = false;                       // A remote sender asked for it, so it may do no more than they may.
};

// Throws an Error that gives file and line.
[[nodiscard]] Script read_score(const std::filesystem::path& file);

// The same from memory. `file` only names the text and gives it a folder.
[[nodiscard]] Script parse_score(std::string_view text, const std::filesystem::path& file);

using ReplyHandler = std::function<void(const protocol::Message&)>;

// Stands for a script before the controller.
class ScriptSender final : public Sender {
 public:
  ScriptSender(const Script& script, ReplyHandler on_reply)
      : folder_(script.folder), is_remote_(script.is_remote), on_reply_(std::move(on_reply)) {}

  void reply(const protocol::Message& message) override { on_reply_(message); }
  [[nodiscard]] bool is_script() const override { return true; }
  [[nodiscard]] bool is_remote() const override { return is_remote_; }
  [[nodiscard]] std::optional<std::filesystem::path> folder() const override { return folder_; }

 private:
  std::optional<std::filesystem::path> folder_;
  bool is_remote_;
  ReplyHandler on_reply_;
};

[[nodiscard]] Request request_for(const Statement& statement, const SenderPtr& sender, std::optional<double> time);

// The TEXT of an /error or a /warning.
[[nodiscard]] std::string text_of(const protocol::Message& reply);

// An /error as what was thrown.
[[nodiscard]] Error error_in(const protocol::Message& reply);

}  // namespace morph::server
