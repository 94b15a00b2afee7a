#include "engine/nodes/string/model/model_file.hpp"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/text_file.hpp"
#include "engine/nodes/string/model/fields.hpp"

namespace morph::string {
namespace {

constexpr int kFileVersion = 1;
constexpr std::size_t kMaxModelBytes = 64 << 10;
constexpr double kStrongestFibrePa = 1e10;

// Undoes what word processors and editors do to typed text, and what YAML would refuse for no reason a musician sees.
std::string as_typed(std::string text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kLookAlikes{{{"\t", "  "},
                                                                                      {"\u00a0", " "},
                                                                                      {"\u2018", "'"},
                                                                                      {"\u2019", "'"},
                                                                                      {"\u201c", "\""},
                                                                                      {"\u201d", "\""},
                                                                                      {"\u2013", "-"},
                                                                                      {"\u2212", "-"}}};
  for (const auto& [from, to] : kLookAlikes) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at))
      text.replace(at, from.size(), to);
  }
  return text;
}

// Short, like 2e+11, wherever that loses nothing.
std::string exact_text(double value) {
  const std::string brief = fmt::format("{:g}", value);
  double read_back = 0;
  std::from_chars(brief.data(), brief.data() + brief.size(), read_back);
  return read_back == value ? brief : fmt::format("{}", value);
}

class ModelReader {
 public:
  explicit ModelReader(const std::filesystem::path& file) : name_(printable(file.string())) {}

  [[nodiscard]] Physics read(const std::string& text) const {
    const YAML::Node root = parse(text);
    if (!root.IsMap()) {
      throw Error(ErrorCode::kBadFile, "{} is not a string model: it needs version, exciter, string and plate", name_);
    }
    // The version comes first, since a later one may have keys that this one does not know.
    for (const auto& entry : root) {
      if (same_word(entry.first.Scalar(), "version") &&
          number({entry.first, entry.second}, "version") != kFileVersion) {
        refuse(entry.first, fmt::format("version is {}, but this program reads string models of version {}",
                                        in_quotes(entry.second.Scalar()), kFileVersion));
      }
    }
    const Entries parts = entries(root, "", {"version", "exciter", "string", "plate"});
    Physics physics;
    for (const Part part : {kExciterPart, kStringPart, kPlatePart})
      read_part(part, parts.at(kPartNames[part]), physics);
    check_together(physics);
    return physics;
  }

 private:
  struct Entry {
    YAML::Node key;
    YAML::Node value;
  };
  using Entries = std::map<std::string_view, Entry>;

  [[noreturn]] void refuse(const YAML::Node& at, std::string_view cause) const {
    throw Error(ErrorCode::kBadFile, "{}:{}: {}", name_, at.Mark().line + 1, cause);
  }

  [[nodiscard]] YAML::Node parse(const std::string& text) const {
    try {
      return YAML::Load(text);
    } catch (const YAML::Exception& error) {
      throw Error(ErrorCode::kBadFile,
                  "{}:{}: this is not valid YAML ({}); write each field as \"name: value\", indented alike", name_,
                  error.mark.line + 1, printable(error.msg));
    }
  }

  // Exactly the `known` keys, in any letter case.
  [[nodiscard]] Entries entries(const YAML::Node& map, std::string_view prefix,
                                const std::vector<std::string_view>& known) const {
    Entries found;
    for (const auto& entry : map) {
      const std::string& key = entry.first.Scalar();
      const auto name = std::ranges::find_if(known, [&](std::string_view word) { return same_word(word, key); });
      if (name == known.end()) {
        const bool is_decimals = entry.second.IsNull() && key.find_first_of("0123456789") == 0;
        refuse(entry.first, fmt::format("there is no field {}{}", in_quotes(std::string(prefix) + key),
                                        is_decimals ? "; write a decimal point, not a comma" : hint(key, known)));
      }
      if (!found.emplace(*name, Entry{entry.first, entry.second}).second) {
        refuse(entry.first, fmt::format("{}{} is given twice", prefix, *name));
      }
    }
    for (const std::string_view name : known) {
      if (!found.contains(name)) throw Error(ErrorCode::kBadFile, "{}: {}{} is missing", name_, prefix, name);
    }
    return found;
  }

  [[nodiscard]] double number(const Entry& entry, std::string_view name) const {
    if (!entry.value.IsScalar()) refuse(entry.key, fmt::format("{} needs one number", name));
    std::string_view text = entry.value.Scalar();
    // 1,058 could be either of two numbers, so commas are never guessed at.
    if (text.find(',') != std::string_view::npos) {
      refuse(entry.key, fmt::format("{} is {}; write a decimal point, and no comma", name, in_quotes(text)));
    }
    if (text.starts_with('+')) text.remove_prefix(1);
    double value = 0;
    const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (failure != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
      refuse(entry.key, fmt::format("{} is {}, which is not a number; write one like 0.62 or 4.5e9, with no unit", name,
                                    in_quotes(text)));
    }
    return value;
  }

  void read_part(Part part, const Entry& section, Physics& physics) const {
    if (!section.value.IsMap()) {
      refuse(section.key, fmt::format("{} needs its fields, indented under it as \"name: value\"", kPartNames[part]));
    }
    std::vector<std::string_view> names;
    for (const Field& field : fields()) {
      if (field.part == part) names.push_back(field.name);
    }
    const std::string prefix = fmt::format("{}.", kPartNames[part]);
    const Entries given = entries(section.value, prefix, names);
    for (const Field& field : fields()) {
      if (field.part != part) continue;
      const Entry& entry = given.at(field.name);
      const std::string name = prefix + std::string(field.name);
      const double value = number(entry, name);
      const bool whole = field.scale == Field::Scale::kWhole;
      if (value < field.min || value > field.max || (whole && value != std::round(value))) {
        refuse(entry.key, fmt::format("{} is {:g}, but must be {}from {:g} to {:g}", name, value,
                                      whole ? "a whole number " : "", field.min, field.max));
      }
      field.in(physics) = value;
    }
  }

  void check_together(const Physics& physics) const {
    const Wire& wire = physics.string;
    const Board& board = physics.plate;
    const auto require = [this](bool holds, const std::string& cause) {
      if (!holds) throw Error(ErrorCode::kBadFile, "{}: {}", name_, cause);
    };
    require(wire.tension_n < kStrongestFibrePa * wire.area_m2(),
            fmt::format("string.tension_n of {:g} would snap any string with a radius_m of {:g}", wire.tension_n,
                        wire.radius_m));
    require(wire.inharmonicity() <= 1,
            fmt::format("string.radius_m of {:g} makes a bar, not a string; lower it or youngs_modulus_pa, or raise "
                        "length_m or tension_n",
                        wire.radius_m));
    require(wire.pitch_hz() >= 8 && wire.pitch_hz() <= 12500,
            fmt::format("string.length_m, tension_n, radius_m and density_kg_m3 give a pitch of {:.1f} Hz, which must "
                        "be from 8 to 12500",
                        wire.pitch_hz()));
    require(board.thickness_m <= std::min(board.length_m, board.width_m) / 4,
            fmt::format("plate.thickness_m of {:g} makes a block, not a plate; it can be a quarter of the shorter side "
                        "at most",
                        board.thickness_m));
  }

  std::string name_;
};

}  // namespace

Physics read_model(const std::filesystem::path& file) {
  std::string text;
  try {
    text = files::read_text(file);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kBadFile) throw;
    throw Error(
        error.code(),
        "{} (a string model is a YAML file of physical values, not a recording; load a note as a tone or as partials)",
        error.what());
  }
  if (text.size() > kMaxModelBytes) {
    throw Error(ErrorCode::kLimit, "{} is larger than the limit of {} KiB for a string model", in_quotes(file.string()),
                kMaxModelBytes >> 10U);
  }
  return ModelReader(file).read(as_typed(std::move(text)));
}

std::string format_model(const Physics& physics) {
  std::string text = fmt::format("# A string model for morphd, in SI units.\nversion: {}\n", kFileVersion);
  for (const Part part : {kExciterPart, kStringPart, kPlatePart}) {
    text += fmt::format("\n{}:\n", kPartNames[part]);
    for (const Field& field : fields()) {
      if (field.part != part) continue;
      const std::string line = fmt::format("  {}: {}", field.name, exact_text(field.of(physics)));
      text += field.description.empty() ? line + '\n' : fmt::format("{:<28} # {}\n", line, field.description);
    }
  }
  return text;
}

}  // namespace morph::string
