#include "server/host/arguments.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

// In the order of modulation::Curve::Shape.
constexpr std::array<std::string_view, 3> kCurveNames{"linear", "smooth", "step"};

std::string shown(const protocol::Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument)) return in_quotes(*text);
  if (const auto* whole = std::get_if<std::int64_t>(&argument)) return fmt::format("{}", *whole);
  if (const auto* real = std::get_if<double>(&argument)) return fmt::format("{:g}", *real);
  return std::holds_alternative<protocol::Blob>(argument) ? "a blob" : "nil";
}

std::optional<double> number_in(const protocol::Argument& argument) {
  if (const auto* real = std::get_if<double>(&argument)) return *real;
  if (const auto* whole = std::get_if<std::int64_t>(&argument)) return static_cast<double>(*whole);
  const auto* text = std::get_if<std::string>(&argument);
  if (text == nullptr) return std::nullopt;
  const auto is_text = [&](std::string_view word) { return same_word(word, *text); };
  if (std::ranges::any_of(std::array{"true", "on", "yes"}, is_text)) return 1;
  if (std::ranges::any_of(std::array{"false", "off", "no"}, is_text)) return 0;
  return protocol::parse_number(*text);
}

bool has_decimal_comma(const protocol::Argument& argument) {
  const auto* text = std::get_if<std::string>(&argument);
  if (text == nullptr) return false;
  std::string with_point = *text;
  std::ranges::replace(with_point, ',', '.');
  return protocol::parse_number(with_point).has_value();
}

template <typename Spec>
double within_range(double value, const Spec& spec) {
  if (spec.max_is_limit && value > spec.max) {
    throw Error(ErrorCode::kLimit, "{} {:g} is over the limit of {:g}", spec.name, value, spec.max);
  }
  return std::clamp<double>(value, spec.min, spec.max);
}

}  // namespace

const protocol::Argument& Arguments::any(std::string_view what) {
  if (empty()) throw Error(ErrorCode::kBadArgument, "{} is missing", what);
  const protocol::Argument& argument = rest_.front();
  rest_ = rest_.subspan(1);
  return argument;
}

double Arguments::number(std::string_view what) {
  const protocol::Argument& argument = any(what);
  const std::optional<double> value = number_in(argument);
  if (!value) {
    throw Error(ErrorCode::kBadArgument, "{} must be a number, not {}{}", what, shown(argument),
                has_decimal_comma(argument) ? "; write a decimal point in place of the comma" : "");
  }
  if (!std::isfinite(*value)) {
    throw Error(ErrorCode::kBadArgument, "{} must be a finite number, not {}", what,
                std::isnan(*value) ? "NaN" : "infinity");
  }
  return *value;
}

double Arguments::number(std::string_view what, double min, double max) { return std::clamp(number(what), min, max); }

double Arguments::seconds(std::string_view what) { return number(what, 0, kMaxSeconds); }

std::string Arguments::name(std::string_view what) {
  const protocol::Argument& argument = any(what);
  if (const auto* text = std::get_if<std::string>(&argument)) return *text;
  if (const auto* whole = std::get_if<std::int64_t>(&argument)) return fmt::format("{}", *whole);
  const auto* real = std::get_if<double>(&argument);
  if (real != nullptr && std::abs(*real) < 1e15 && *real == std::round(*real)) {
    return fmt::format("{}", std::llround(*real));
  }
  throw Error(ErrorCode::kBadArgument, "{} must be a word or a whole number, not {}", what, shown(argument));
}

std::size_t Arguments::choice(std::string_view what, std::span<const std::string_view> choices) {
  const std::string word = name(what);
  const auto found = std::ranges::find_if(choices, [&](std::string_view known) { return same_word(known, word); });
  if (found == choices.end()) {
    throw Error(ErrorCode::kBadArgument, "there is no {} {}{}", what, in_quotes(word), hint(word, choices));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

bool Arguments::next_is_word() const {
  return !empty() && std::holds_alternative<std::string>(rest_.front()) && !number_in(rest_.front()) &&
         !has_decimal_comma(rest_.front());
}

modulation::Curve Arguments::curve() {
  using modulation::Curve;
  if (next_is_word()) return {static_cast<Curve::Shape>(choice("curve", kCurveNames))};
  return {Curve::Shape::kBent, static_cast<float>(number("the curve", -Curve::kMaxBend, Curve::kMaxBend))};
}

protocol::Argument argument_for(modulation::Curve curve) {
  if (curve.shape == modulation::Curve::Shape::kBent) return double{curve.bend};
  return std::string(kCurveNames[static_cast<std::size_t>(curve.shape)]);
}

float Arguments::value(const node::ParameterSpec& spec) {
  using Kind = node::ParameterSpec::Kind;
  if (spec.kind == Kind::kChoice && next_is_word()) return static_cast<float>(choice(spec.name, spec.choices));
  const double value = within_range(number(spec.name), spec);
  return static_cast<float>(spec.kind == Kind::kContinuous ? value : std::round(value));
}

node::LoadOptions Arguments::load_options(const node::NodeType& type) {
  using Kind = node::OptionSpec::Kind;
  const std::vector<std::string_view> known = names_in(type.options);
  node::LoadOptions options;
  while (!empty()) {
    const node::OptionSpec& spec = type.options[choice(fmt::format("{} option", type.model_kind), known)];
    const std::string what = fmt::format("the value of {}", spec.name);
    node::LoadOptions::Value& value = options.values[std::string(spec.name)];
    if (spec.kind == Kind::kText && !empty() && std::holds_alternative<double>(rest_.front())) {
      value = fmt::format("{}", number(what));
    } else if (spec.kind == Kind::kText || spec.kind == Kind::kFile) {
      value = name(what);
    } else {
      const double number = within_range(this->number(what), spec);
      value = spec.kind == Kind::kWhole ? std::round(number) : number;
    }
  }
  return options;
}

bool Arguments::take(std::string_view word) {
  const auto* text = empty() ? nullptr : std::get_if<std::string>(&rest_.front());
  if (text == nullptr || !same_word(*text, word)) return false;
  rest_ = rest_.subspan(1);
  return true;
}

void Arguments::finish() const {
  if (!empty()) throw Error(ErrorCode::kBadArgument, "there are too many arguments, from {} on", shown(rest_.front()));
}

}  // namespace morph::server
