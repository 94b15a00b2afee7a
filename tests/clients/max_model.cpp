#include "tests/clients/max_model.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>
#include <sstream>

#include "protocol/message.hpp"

namespace morph::test {
namespace {

std::string joined(const Words& words) { return fmt::format("{}", fmt::join(words, " ")); }
Words rest_of(const Words& words) { return {words.begin() + 1, words.end()}; }

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string selector_of(const Words& message) {
  if (!protocol::parse_number(message.front())) return message.front();
  if (message.size() > 1) return "list";
  return message.front().find('.') == std::string::npos ? "int" : "float";
}

// Max fills in #N only at the start of a word, and with 0 if there is no such argument. #0 is a number that is
// different in each instance of a patch.
Words with_arguments(Words words, const Words& arguments, std::size_t instance) {
  for (std::string& word : words) {
    if (word.starts_with("#0")) word.replace(0, 2, std::to_string(instance));
    if (!word.starts_with('#')) continue;
    const auto index = static_cast<std::size_t>(word.at(1) - '1');
    word.replace(0, 2, index < arguments.size() ? arguments[index] : "0");
  }
  return words;
}

}  // namespace

Words split_words(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

MaxModel::MaxModel(const std::filesystem::path& patch) {
  open(patch, nullptr);
  for_each("udpsend", [&](Box& box) { network = {{"host", box.arguments.at(0)}, {"port", box.arguments.at(1)}}; });
  for_each("udpreceive", [&](Box& box) { network["reply"] = box.arguments.at(0); });
  for_each("patcherargs", [&](Box& box) { report_arguments(box); });
}

void MaxModel::open(const std::filesystem::path& patch, Box* parent) {
  const std::set<std::string> known{"comment",    "message",     "flonum", "inlet",    "outlet",  "route",    "sel",
                                    "t",          "prepend",     "append", "sprintf",  "zl.join", "zl.slice", "zl.reg",
                                    "<",          "metro",       "delay",  "print",    "s",       "r",        "udpsend",
                                    "udpreceive", "patcherargs", "change", "routepass"};
  const nlohmann::json patcher = nlohmann::json::parse(read_bytes(patch)).at("patcher");
  const auto require = [&](bool holds, const nlohmann::json& item) {
    if (!holds) throw std::runtime_error(fmt::format("{}: {} is wrong", patch.string(), item.dump()));
  };
  const std::size_t instance = boxes_.size();
  std::map<std::string, std::pair<Box*, nlohmann::json>> by_id;
  for (const nlohmann::json& item : patcher.at("boxes")) {
    const nlohmann::json& fields = item.at("box");
    Box& box = *boxes_.emplace_back(std::make_unique<Box>());
    require(by_id.try_emplace(fields.at("id"), &box, fields).second, item);
    box.is_on_top = parent == nullptr;
    if (parent != nullptr) box.patch_arguments = parent->arguments;
    box.kind = fields.at("maxclass");
    box.x = fields.at("patching_rect").at(0);
    box.arguments = with_arguments(split_words(fields.value("text", "")), box.patch_arguments, instance);
    if (box.kind == "newobj") {
      box.kind = box.arguments.at(0);
      box.arguments = rest_of(box.arguments);
    }
    box.stored = box.arguments;
    if (parent != nullptr && box.kind == "inlet") parent->inlets.push_back(&box);
    if (parent != nullptr && box.kind == "outlet") parent->outlets.push_back(&box);
    if (known.contains(box.kind)) continue;
    open(source_path("clients/max/patchers") / (box.kind + ".maxpat"), &box);
    for (auto* ports : {&box.inlets, &box.outlets}) std::ranges::sort(*ports, {}, &Box::x);
    require(box.inlets.size() == fields.at("numinlets") && box.outlets.size() == fields.at("numoutlets"), item);
  }
  for (const nlohmann::json& item : patcher.at("lines")) {
    const nlohmann::json& source = item.at("patchline").at("source");
    const nlohmann::json& destination = item.at("patchline").at("destination");
    const auto& [from, from_fields] = by_id.at(source.at(0));
    const auto& [to, to_fields] = by_id.at(destination.at(0));
    require(source.at(1) < from_fields.at("numoutlets") && destination.at(1) < to_fields.at("numinlets"), item);
    const std::size_t outlet = source.at(1);
    const bool is_abstraction = !from->outlets.empty();
    std::vector<Cord>& cords = (is_abstraction ? from->outlets[outlet] : from)->cords;
    const Cord cord{is_abstraction ? 0 : outlet, to, destination.at(1)};
    // With one cord to an outlet, the order of messages cannot depend on where the boxes lie.
    require(std::ranges::count(cords, cord.outlet, &Cord::outlet) == 0, item);
    cords.push_back(cord);
  }
}

// The attributes typed into [patcherargs] are defaults for those of the abstraction's box.
void MaxModel::report_arguments(Box& box) {
  const auto is_attribute = [](const std::string& word) { return word.starts_with('@'); };
  const auto first = std::ranges::find_if(box.patch_arguments, is_attribute);
  if (first != box.patch_arguments.begin()) output(box, 0, {box.patch_arguments.begin(), first});
  const Words pairs = box.arguments + Words(first, box.patch_arguments.end());
  for (std::size_t i = 0; i < pairs.size(); i += 2) output(box, 1, {pairs[i].substr(1), pairs.at(i + 1)});
  output(box, 1, {"done"});
}

void MaxModel::for_each(const std::string& kind, const std::function<void(Box&)>& action) {
  for (const auto& box : boxes_) {
    if (box->kind == kind) action(*box);
  }
}

Words MaxModel::message_boxes() const {
  Words texts;
  for (const auto& box : boxes_) {
    if (box->is_on_top && box->kind == "message") texts.push_back(joined(box->arguments));
  }
  return texts;
}

void MaxModel::click(const std::string& text) {
  for_each("message", [&](Box& box) {
    if (box.is_on_top && joined(box.arguments) == text) input(box, 0, {"bang"});
  });
}

void MaxModel::fire(const std::string& object) {
  for_each(object, [&](Box& box) {
    if (std::exchange(box.is_running, box.is_running && object == "metro")) output(box, 0, {"bang"});
  });
}

void MaxModel::receive(const Words& message) {
  for_each("udpreceive", [&](Box& box) { output(box, 0, message); });
}

// Messages travel depth first, as they do in Max.
// NOLINTBEGIN(misc-no-recursion)
void MaxModel::output(Box& box, std::size_t outlet, const Words& message) {
  for (const Cord& cord : box.cords) {
    if (cord.outlet == outlet) input(*cord.to, cord.inlet, message);
  }
}

void MaxModel::route(Box& box, const Words& message) {
  const std::string key = box.kind == "sel" ? message.front() : selector_of(message);
  const auto outlet = static_cast<std::size_t>(std::ranges::find(box.stored, key) - box.stored.begin());
  if (outlet == box.stored.size() || key != message.front() || box.kind == "routepass") {
    output(box, outlet, message);
  } else {
    output(box, outlet, message.size() > 1 ? rest_of(message) : Words{"bang"});
  }
}

void MaxModel::input(Box& box, std::size_t inlet, const Words& message) {
  const std::string& kind = box.kind;
  if (!box.inlets.empty()) return output(*box.inlets[inlet], 0, message);
  if (inlet == 1 || message.front() == "zlclear") {
    box.stored = inlet == 1 ? message : Words{};
    return;
  }
  if (kind == "outlet") return output(box, 0, message);
  if (kind == "route" || kind == "routepass" || kind == "sel") return route(box, message);
  if (kind == "prepend") return output(box, 0, box.arguments + message);
  if (kind == "append" || kind == "zl.join") return output(box, 0, message + box.stored);
  if (kind == "zl.reg") return output(box, 0, box.stored);
  if (kind == "<") return output(box, 0, {std::stod(message.at(0)) < std::stod(box.stored.at(0)) ? "1" : "0"});

  if (kind == "message") {
    std::istringstream text(joined(box.arguments));
    for (std::string part; std::getline(text, part, ',');) output(box, 0, split_words(part));
  } else if (kind == "t") {
    for (std::size_t i = box.arguments.size(); i-- > 0;) {
      const std::string& type = box.arguments[i];
      output(box, i, type == "l" || type == "i" ? message : Words{type == "b" ? "bang" : type});
    }
  } else if (kind == "change") {
    const bool is_set = message.front() == "set";
    if (std::exchange(box.stored, is_set ? rest_of(message) : message) != message && !is_set) output(box, 0, message);
  } else if (kind == "zl.slice") {
    if (message.size() > 1) output(box, 1, rest_of(message));
    output(box, 0, {message.front()});
  } else if (kind == "sprintf") {
    std::string text = box.arguments.at(0);
    for (const std::string& word : message) text.replace(text.find("%s"), 2, word);
    output(box, 0, {text});
  } else if (kind == "metro" || kind == "delay") {
    box.is_running = true;
    if (kind == "metro") output(box, 0, {"bang"});
  } else if (kind == "s") {
    for_each("r", [&](Box& other) {
      if (other.arguments == box.arguments) output(other, 0, message);
    });
  } else if (kind == "print") {
    console.push_back(box.arguments.at(0) + ": " + joined(message));
  } else if (kind == "flonum") {
    number_shown = message.front();
  } else if (kind == "udpsend" && message.front().starts_with('/')) {
    sent.push_back(joined(message));
  } else if (kind.starts_with("udp") && network.contains(message.front())) {
    network[kind == "udpsend" ? message.front() : "reply"] = message.at(1);
  } else {
    throw std::runtime_error(fmt::format("[{}] does not understand \"{}\"", kind, joined(message)));
  }
}
// NOLINTEND(misc-no-recursion)

}  // namespace morph::test
