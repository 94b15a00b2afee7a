#include "server/web/site.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "engine/base/words.hpp"
#include "protocol/words.hpp"
#include "server/host/memory.hpp"
#include "server/web/page_files.hpp"

namespace morph::server {
namespace {

constexpr std::string_view kPageFolder = "/page/";

constexpr std::array<std::string_view, 15> kAttributes{"FULL_PATH", "CONTENTS",    "TYPE",        "ACCESS",   "VALUE",
                                                       "RANGE",     "DESCRIPTION", "UNIT",        "CLIPMODE", "INITIAL",
                                                       "NODE_TYPE", "NODE_TYPES",  "CONNECTIONS", "MODELS",   "INPUTS"};

Site::Answer json_answer(const Json& json) { return {.type = "application/json", .body = json_text(json)}; }

Site::Answer refusal(unsigned status, const std::string& cause) { return {.status = status, .body = cause + "\n"}; }

// A % that starts no escape is taken as typed, since a name may have one.
std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto escaped = text[i] == '%' ? protocol::parse_hex_byte(text.substr(i + 1, 2)) : std::nullopt;
    plain += escaped.value_or(text[i]);
    if (escaped) i += 2;
  }
  return plain;
}

std::string_view media_type_of(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/javascript; charset=utf-8";
}

Site::Answer page_file(std::string_view name) {
  const auto file = std::ranges::find(page_files(), name, &PageFile::name);
  if (file == page_files().end()) return refusal(404, fmt::format("the page has no file {}", in_quotes(name)));
  return {.type = media_type_of(name), .body = std::string(file->bytes)};
}

}  // namespace

Site::Site(asio::io_context& context, const State& state, const OscSettings& osc, std::string name)
    : state_(state), osc_port_(osc.port), name_(std::move(name)), guard_(osc), broadcast_(context, state) {}

Site::Answer Site::get(std::string_view target, std::string_view accept) {
  target = target.substr(0, target.find('#'));
  const std::size_t mark = std::min(target.find('?'), target.size());
  std::string path = percent_decoded(target.substr(0, mark));
  while (path.size() > 1 && path.ends_with('/')) path.pop_back();
  const std::string_view asked = target.substr(std::min(mark + 1, target.size()));
  const std::string_view attribute = asked.substr(0, asked.find_first_of("=&"));  // Some clients add =1.

  if (path.empty()) path = "/";  // As in "GET ?HOST_INFO", which some clients send.
  if (!path.starts_with('/')) return refusal(400, "a path starts with a slash");
  if (same_word(attribute, "HOST_INFO")) return host_info();
  if (path.starts_with(kPageFolder)) return page_file(std::string_view(path).substr(kPageFolder.size()));
  // Java's HTTP client asks for text/html too, but no client but a browser asks for XHTML.
  const bool is_browser = accept == "text/html" || accept.find("application/xhtml+xml") != std::string_view::npos;
  if (same_word(attribute, "HTML") || path == "/index.html" || (path == "/" && attribute.empty() && is_browser)) {
    return page_file("index.html");
  }
  if (attribute.empty()) return query(path, "");
  const auto known = std::ranges::find_if(kAttributes, [&](auto name) { return same_word(name, attribute); });
  if (known != kAttributes.end()) return query(path, std::string(*known));
  return refusal(400, fmt::format("there is no attribute {}{}", in_quotes(attribute), hint(attribute, kAttributes)));
}

Site::Answer Site::host_info() const {
  Json extensions;
  for (const char* name : {"ACCESS", "VALUE", "RANGE", "DESCRIPTION", "UNIT", "CLIPMODE", "HTML", "LISTEN",
                           "PATH_CHANGED", "PATH_ADDED", "PATH_REMOVED"}) {
    extensions[name] = true;
  }
  return json_answer({{"NAME", name_}, {"OSC_PORT", osc_port_}, {"OSC_TRANSPORT", "UDP"}, {"EXTENSIONS", extensions}});
}

Site::Answer Site::query(const std::string& path, const std::string& attribute) try {
  broadcast_.announce_paths();
  Json found = describe_path(state_, path);
  if (found.is_null()) return refusal(404, fmt::format("there is nothing at {}", in_quotes(path)));
  if (attribute.empty()) return json_answer(found);
  const bool is_readable = (found["ACCESS"].get<int>() & 1) != 0;
  if (attribute == "VALUE" && !is_readable) return {.status = 204};
  if (attribute == "VALUE" && !found.contains("VALUE")) {
    const auto values = broadcast_.value_at(path);
    if (values && !values->empty()) found["VALUE"] = values_json(*values);
  }
  Json part = Json::object();
  if (found.contains(attribute)) part[attribute] = std::move(found[attribute]);
  return json_answer(part);
} catch (const std::bad_alloc& failure) {
  return refusal(503, error_for(failure).what());
}

}  // namespace morph::server
