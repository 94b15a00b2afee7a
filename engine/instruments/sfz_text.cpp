#include "engine/instruments/sfz_text.hpp"

#include <algorithm>
#include <map>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/instruments/note_names.hpp"

namespace morph::instruments {
namespace {

constexpr std::size_t kMostSfzWarnings = 20;
constexpr std::size_t kLongestVariable = 64;
constexpr std::string_view kBlanks = " \t";

std::size_t name_length(std::string_view text) {
  const auto is_in_name = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '$';
  };
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_in_name) - text.begin());
}

std::string_view take(std::string_view& text, std::size_t count) {
  const std::string_view front = text.substr(0, count);
  text.remove_prefix(front.size());
  return front;
}

void skip_blanks(std::string_view& text) { take(text, text.find_first_not_of(kBlanks)); }

bool starts_opcode(std::string_view text) {
  const bool has_name = !take(text, name_length(text)).empty();
  skip_blanks(text);
  return has_name && text.starts_with('=');
}

// Values have no quotes and may hold spaces, so one runs on until something else begins.
std::string_view take_value(std::string_view& text) {
  const std::string_view start = text;
  skip_blanks(text);
  const std::string_view value = text;
  std::size_t length = 0;
  for (bool follows_blank = text.size() < start.size(); !text.empty();) {
    if (text[0] == '\n' || text[0] == '<' || text.starts_with("//") || text.starts_with("/*")) break;
    if (follows_blank && (starts_opcode(text) || text.starts_with("#define") || text.starts_with("#include"))) break;
    text.remove_prefix(1);
    length = value.size() - text.size();
    skip_blanks(text);
    follows_blank = value.size() - text.size() > length;
  }
  return value.substr(0, length);
}

class SfzParser {
 public:
  SfzParser(const SfzIncluder& include, const SfzListener& listener, SfzWarnings& warnings)
      : include_(include), listener_(listener), warnings_(warnings) {}

  void read(const std::shared_ptr<const SfzFile>& file) {
    open_files_.push_back(file->name);
    SfzPlace place{file, 1};
    for (std::string_view text = file->text; !text.empty();) {
      const std::string_view before = text;
      read_item(text, place);
      const std::string_view item = before.substr(0, before.size() - text.size());
      count_bytes(item.size(), place);
      place.line += static_cast<int>(std::ranges::count(item, '\n'));
    }
    open_files_.pop_back();
  }

 private:
  // Takes at least one character.
  void read_item(std::string_view& text, const SfzPlace& place) {
    if (!take(text, text.find_first_not_of(" \t\n")).empty()) return;
    if (text.starts_with("//")) {
      take(text, text.find('\n'));
    } else if (text.starts_with("/*")) {
      const std::size_t end = text.find("*/", 2);
      if (end == std::string_view::npos) warnings_.add(place, "this comment never ends");
      take(text, end == std::string_view::npos ? end : end + 2);
    } else if (!read_header(text, place) && !read_define(text) && !read_include(text, place) &&
               !read_opcode(text, place)) {
      const std::string_view rest = take(text, text.find_first_of("\n<", 1));
      warnings_.add(place, in_quotes(rest.substr(0, 40)) + " is not SFZ, and is passed over");
    }
  }

  bool read_header(std::string_view& text, const SfzPlace& place) {
    if (!text.starts_with('<')) return false;
    const std::size_t length = name_length(text.substr(1));
    if (!text.substr(1 + length).starts_with('>')) return false;
    listener_.header(in_lower_case(take(text, length + 2).substr(1, length)), place);
    return true;
  }

  static std::optional<std::string_view> after_directive(std::string_view text, std::string_view word, char mark) {
    if (take(text, word.size()) != word) return {};
    skip_blanks(text);
    return text.starts_with(mark) ? std::optional(text.substr(1)) : std::nullopt;
  }

  bool read_define(std::string_view& text) {
    auto rest = after_directive(text, "#define", '$');
    const std::size_t length = rest ? name_length(*rest) : 0;
    if (length == 0 || length > kLongestVariable) return false;
    const std::string name(take(*rest, length));
    variables_[name] = take_value(*rest);
    text = *rest;
    return true;
  }

  bool read_include(std::string_view& text, const SfzPlace& place) {
    const auto rest = after_directive(text, "#include", '"');
    const std::size_t end = rest ? rest->find_first_of("\"\n") : std::string_view::npos;
    if (end == std::string_view::npos || (*rest)[end] != '"') return false;
    text = rest->substr(end + 1);
    const std::string name = expand(rest->substr(0, end), place);
    const auto [entry, is_new] = included_.try_emplace(name);
    if (is_new) entry->second = include_(name, place);
    if (!entry->second) {
      warnings_.add(place, fmt::format("there is no file {} to include", in_quotes(name)));
    } else if (std::ranges::find(open_files_, entry->second->name) != open_files_.end()) {
      throw Error(ErrorCode::kBadFile, "{}: including {} makes a loop, since that file leads here", place.text(),
                  in_quotes(name));
    } else if (open_files_.size() > kMaxSfzIncludeDepth) {
      throw Error(ErrorCode::kLimit, "{}: includes are nested deeper than the limit of {}", place.text(),
                  kMaxSfzIncludeDepth);
    } else {
      read(entry->second);
    }
    return true;
  }

  bool read_opcode(std::string_view& text, const SfzPlace& place) {
    if (!starts_opcode(text)) return false;
    const std::string name = in_lower_case(expand(take(text, name_length(text)), place));
    take(text, text.find('=') + 1);
    listener_.opcode(name, expand(take_value(text), place), place);
    return true;
  }

  // Nothing marks the end of a variable, as in $DYN_c4.wav, so the longest name that is defined counts.
  std::string expand(std::string_view text, const SfzPlace& place, std::size_t depth = 0) {
    if (depth > kMaxSfzIncludeDepth) {
      throw Error(ErrorCode::kBadFile, "{}: a variable is defined by itself, or through more than {} others",
                  place.text(), kMaxSfzIncludeDepth);
    }
    std::string result(take(text, text.find('$')));
    while (!take(text, 1).empty()) {
      std::string_view name = text.substr(0, name_length(text.substr(0, kLongestVariable)));
      while (!name.empty() && !variables_.contains(name)) name.remove_suffix(1);
      if (name.empty()) {
        result += '$';
      } else {
        const std::string& value = variables_.find(take(text, name.size()))->second;
        count_bytes(value.size(), place);
        result += expand(value, place, depth + 1);
      }
      result += take(text, text.find('$'));
    }
    return result;
  }

  void count_bytes(std::size_t bytes, const SfzPlace& place) {
    bytes_ += bytes;
    if (bytes_ <= kMaxSfzBytes) return;
    throw Error(ErrorCode::kLimit, "{}: with its includes and variables, the text passes the limit of {} MiB",
                place.text(), kMaxSfzBytes >> 20);
  }

  const SfzIncluder& include_;
  const SfzListener& listener_;
  SfzWarnings& warnings_;
  std::map<std::string, std::string, std::less<>> variables_;
  std::map<std::string, std::shared_ptr<const SfzFile>> included_;
  std::vector<std::string_view> open_files_;
  std::size_t bytes_ = 0;
};

}  // namespace

std::string SfzPlace::text() const { return fmt::format("{}, line {}", in_quotes(file->name), line); }

void SfzWarnings::add(const SfzPlace& place, std::string_view fault) {
  if (++count_ <= kMostSfzWarnings) first_.push_back(fmt::format("{}: {}", place.text(), fault));
}

std::vector<std::string> SfzWarnings::all() const {
  std::vector<std::string> all = first_;
  if (count_ > all.size()) all.push_back(fmt::format("the SFZ text has {} more faults", count_ - first_.size()));
  return all;
}

void parse_sfz(const std::shared_ptr<const SfzFile>& file, const SfzIncluder& include, const SfzListener& listener,
               SfzWarnings& warnings) {
  SfzParser(include, listener, warnings).read(file);
}

}  // namespace morph::instruments
