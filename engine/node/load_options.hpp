#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

namespace morph::node {

// One row of a model kind's table of load options.
struct OptionSpec {
  enum class Kind {
    kNumber,
    kWhole,
    kText,
    kFile,  // A second recording, looked up like the model's own file.
  };

  std::string_view name;
  Kind kind = Kind::kNumber;
  double min = 0;
  double max = 0;
  bool max_is_limit = false;       // More than `max` is refused as a limit, not clamped.
  bool is_for_recordings = false;  // It says what to read, and so means nothing to a saved model.
  std::string_view usual;          // The default, as the reference page words it.
  std::string_view description;
};

inline constexpr OptionSpec kStartOption{.name = "start",
                                         .max = 1e6,
                                         .is_for_recordings = true,
                                         .usual = "0",
                                         .description = "Seconds into the file at which to start"};
inline constexpr OptionSpec kEndOption{.name = "end",
                                       .max = 1e6,
                                       .is_for_recordings = true,
                                       .usual = "the file's end",
                                       .description = "Seconds into the file at which to stop"};

// For the table of a type that takes instruments.
inline constexpr OptionSpec kProgramOption{.name = "program",
                                           .kind = OptionSpec::Kind::kText,
                                           .is_for_recordings = true,
                                           .usual = "the first",
                                           .description = "A SoundFont's preset: a number from 0 to 127, or its name"};
inline constexpr OptionSpec kBankOption{.name = "bank",
                                        .kind = OptionSpec::Kind::kWhole,
                                        .max = 16383,
                                        .is_for_recordings = true,
                                        .usual = "0, or else the first",
                                        .description = "A SoundFont's bank"};

[[nodiscard]] constexpr OptionSpec channel_option(std::string_view usual) {
  return {.name = "channel",
          .kind = OptionSpec::Kind::kWhole,
          .min = 1,
          .max = 1024,
          .is_for_recordings = true,
          .usual = usual,
          .description = "The file's channel to take, counted from 1"};
}

// The options that a user gave, already checked against the kind's table and clamped to its ranges.
struct LoadOptions {
  using Value = std::variant<double, std::string>;
  std::map<std::string, Value, std::less<>> values;

  [[nodiscard]] std::optional<double> number(std::string_view name) const { return find<double>(name); }
  [[nodiscard]] std::optional<std::string> text(std::string_view name) const { return find<std::string>(name); }

  [[nodiscard]] std::optional<int> whole(std::string_view name) const {
    const auto value = number(name);
    return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
  }

 private:
  template <typename T>
  [[nodiscard]] std::optional<T> find(std::string_view name) const {
    const auto entry = values.find(name);
    return entry == values.end() ? std::nullopt : std::optional(std::get<T>(entry->second));
  }
};

}  // namespace morph::node
