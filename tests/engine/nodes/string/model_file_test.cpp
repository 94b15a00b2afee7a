#include "engine/nodes/string/model/model_file.hpp"

#include <rapidcheck.h>

#include <catch2/catch.hpp>

#include "engine/base/error.hpp"
#include "engine/nodes/string/model/built_in.hpp"
#include "engine/nodes/string/model/fields.hpp"
#include "engine/nodes/string/string_type.hpp"
#include "tests/support/folders.hpp"

namespace morph::string {
namespace {

using Catch::Contains;

std::string sample_text() {
  return test::read_bytes(test::source_path("tests/engine/nodes/string/samples/string-1.yaml"));
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  REQUIRE(text.find(from) != std::string::npos);
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

Physics read_text_as_model(std::string_view text) {
  const test::TempFolder folder;
  return read_model(folder.write("ma corde é.yaml", text));
}

TEST_CASE("a saved model loads as the same values") {
  const std::string_view name = GENERATE(from_range(kBuiltInNames));
  const test::TempFolder folder;
  node_type().make_built_in(name)->save(folder / "model.yaml");
  CHECK(read_model(folder / "model.yaml") == built_in_physics(name));

  Physics awkward = built_in_physics(name);
  awkward.string.length_m = 2.0 / 3;
  CHECK(read_text_as_model(format_model(awkward)) == awkward);
}

TEST_CASE("a model of version 1 loads, however an editor saved it") {
  const std::string text = sample_text();
  std::string utf16 = "\xff\xfe";
  std::string capitals;
  for (const char c : text) {
    utf16 += {c, '\0'};
    capitals += static_cast<char>(std::toupper(c));
  }
  for (const std::string& saved :
       {text, utf16, capitals, "\xef\xbb\xbf" + text, "# Cord\xe9\n" + text, replaced(text, "\n", "\r\n\r\n"),
        replaced(text, "\n  ", "\n\t"), replaced(text, ": ", ":\u00a0"), replaced(text, "0.62", "\u201c0.62\u201d"),
        replaced(text, "4e-08", "+4e\u221208")}) {
    CHECK(read_text_as_model(saved) == built_in_physics("guitar"));
  }
}

TEST_CASE("a missing, negative or huge value is refused by the name of its field") {
  for (const Field& field : fields()) {
    const std::string name = fmt::format("{}.{}", kPartNames[field.part], field.name);
    std::string text = sample_text();
    const std::size_t line =
        text.find(fmt::format("\n  {}:", field.name), text.find(fmt::format("\n{}:", kPartNames[field.part])));
    CHECK_THROWS_WITH(read_text_as_model(text.insert(line + 1, "#")), Contains(name + " is missing"));
    for (const double value : {-0.1, 1e30}) {
      Physics physics = built_in_physics("guitar");
      field.in(physics) = value;
      CHECK_THROWS_WITH(read_text_as_model(format_model(physics)), Contains(name + " is") && Contains("must be"));
    }
  }
}

TEST_CASE("slips and impossible strings are refused with their cause") {
  const auto [from, to, message] = GENERATE(table<std::string, std::string, std::string>({
      {"0.62", "0,62", ":13: string.length_m is \"0,62\"; write a decimal point"},
      {"0.62", "62 cm", "string.length_m is \"62 cm\", which is not a number"},
      {"0.62", "nan", "not a number"},
      {"0.62", "", "string.length_m needs one number"},
      {"0.62", "[1, 2]", "string.length_m needs one number"},
      {"0.62", "[1", "not valid YAML"},
      {"tension_n", "tension", "did you mean \"tension_n\""},
      {"  count: 1", "  count: 1\n  Count: 2", "string.count is given twice"},
      {"count: 1", "count: 1.5", "a whole number"},
      {"version: 1", "version: 2\nbow: 1", "version is \"2\""},
      {"version: 1", "", "version is missing"},
      {"1058.9", "90000", "string.tension_n of 90000 would snap"},
      {"0.0005", "0.01", "string.radius_m of 0.01 makes a bar"},
      {"width_m: 1", "width_m: 0.06", "plate.thickness_m"},
  }));
  CHECK_THROWS_WITH(read_text_as_model(replaced(sample_text(), from, to)), Contains(message));
}

TEST_CASE("what is no model at all is refused as such") {
  CHECK_THROWS_WITH(read_text_as_model(""), Contains("is not a string model"));
  CHECK_THROWS_WITH(read_text_as_model(std::string("RIFF\x24\1\2\3WAVEfmt \x10")), Contains("not a recording"));
  CHECK_THROWS_WITH(read_text_as_model(std::string(100000, '#')), Contains("limit of 64 KiB"));
  CHECK_THROWS_AS(read_text_as_model(std::string(5000, '[')), Error);
}

TEST_CASE("a damaged model either loads or is refused with an Error") {
  CHECK(rc::check([] {
    std::string text = sample_text();
    for (int slip = 0; slip < 3; ++slip) {
      text[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, text.size()))] =
          *rc::gen::elementOf(std::string("\n :-[{&*?,'9e"));
    }
    try {
      RC_ASSERT(read_text_as_model(text).string.pitch_hz() >= 8);
    } catch (const Error& error) {
      RC_ASSERT(std::string(error.what()).find(".yaml") != std::string::npos);
    }
  }));
}

}  // namespace
}  // namespace morph::string
