// A body of several channels, judged by a mono body on each. The rig runs both under the real-time trap.
#include <catch2/catch.hpp>

#include "engine/modulation/lfo.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"

namespace morph::body {
namespace {

using Channels = std::vector<Samples>;

std::vector<node::ModelPtr> chain_in_form(const node::LoadOptions& form) {
  std::vector<node::ModelPtr> chain;
  for (const auto& body : built_ins({"guitar", "violin"})) {
    chain.push_back(load_samples(response_of({.models = {body}}), form).model);
  }
  return chain;
}

const std::vector<node::ModelPtr>& fullest_chain() {
  static const auto chain = chain_in_form(kFullestForm);
  return chain;
}

test::Rig rig_for(const Channels& inputs, const std::vector<node::ModelPtr>& chain, std::size_t period = 128) {
  return {node_type(), {.models = chain, .settings = {{"channels", inputs.size()}}, .period = period}};
}

Channels unlike_noises(std::size_t channels, std::size_t frames) {
  Channels noises;
  for (unsigned seed = 1; seed <= channels; ++seed) noises.push_back(white_noise(frames, seed));
  return noises;
}

// Silence, but for 1,000 frames of noise from each of `starts`.
Samples noise_at(std::initializer_list<std::size_t> starts, std::size_t frames) {
  Samples samples(frames);
  for (const std::size_t start : starts) std::ranges::copy(white_noise(1000, start + 1), &samples[start]);
  return samples;
}

void swing_alpha(test::Rig& rig, double hz) {
  rig.move("alpha", std::make_unique<modulation::Lfo>(modulation::Lfo::Settings{.hz = hz, .low = 0, .high = 1}, kRate));
}

// Plays `inputs` again after each of a row of changes, which use every control.
Channels play_every_control(const Channels& inputs, const std::vector<node::ModelPtr>& chain) {
  test::Rig rig = rig_for(inputs, chain);
  Channels heard(inputs.size());
  const auto play = [&] {
    const Channels outputs = rig.process_channels(inputs);
    REQUIRE(outputs.size() == heard.size());
    for (std::size_t c = 0; c < heard.size(); ++c) std::ranges::copy(outputs[c], std::back_inserter(heard[c]));
  };
  play();
  swing_alpha(rig, 20);
  play();
  rig.set("size", 1.5F, 0.01);
  rig.set("mix", 0.4F, 0.01);
  play();
  rig.set("alpha", 2.5F);  // A leap past the end, which damps the ringing.
  play();
  rig.use_weights({0.3F, 0.7F});
  play();
  rig.reset();
  play();
  return heard;
}

}  // namespace

TEST_CASE("a body has one input of its channels, as many outputs, and no delay") {
  const std::size_t channels = GENERATE(1, 2, 64);
  CHECK(rig_for(Channels(channels), built_ins({"cello"})).slot().layout() ==
        node::Layout{.inputs = 1, .input_channels = channels, .outputs = channels});
}

TEST_CASE("in every form, each channel gives the very samples of a mono body") {
  const node::LoadOptions form = GENERATE(node::LoadOptions{}, node::LoadOptions{{{"modes", 3.0}}}, kFullestForm);
  const auto chain = chain_in_form(form);
  const Channels inputs = unlike_noises(3, 1001);
  Channels alone;
  for (const Samples& input : inputs) alone.push_back(play_every_control({input}, chain)[0]);

  for (const std::size_t count : {2, 3, 64}) {
    CAPTURE(form.values.size(), count);
    Channels many(count);
    for (std::size_t c = 0; c < count; ++c) many[c] = inputs[c % inputs.size()];
    const Channels heard = play_every_control(many, chain);
    for (std::size_t c = 0; c < count; ++c) CHECK((heard[c] == alone[c % inputs.size()]));
  }
}

TEST_CASE("a tap on one channel passes pink noise at its level there, and nothing reaches the others") {
  const auto [count, struck] = GENERATE(table<std::size_t, std::size_t>({{2, 0}, {2, 1}, {64, 41}}));
  Channels inputs(count, Samples(28800));
  inputs[struck][0] = 1;
  Channels heard = rig_for(inputs, fullest_chain()).process_channels(inputs);
  CHECK(pink_gain_db(heard[struck]) == Approx(0).margin(0.75));
  heard[struck] = Samples(28800);
  CHECK((heard == Channels(count, Samples(28800))));
}

TEST_CASE("mix 0 passes each channel dry") {
  const Channels inputs{noise_at({0}, 3000), noise_at({1500}, 3000), Samples(3000)};
  test::Rig rig = rig_for(inputs, fullest_chain());
  rig.set("mix", 0);
  CHECK((rig.process_channels(inputs) == inputs));
}

TEST_CASE("a channel falls asleep and wakes as a mono body does, while another plays on") {
  constexpr std::size_t kFrames = 100000, kReturn = 96037;
  const Channels inputs{noise_at({301, kReturn}, kFrames), white_noise(kFrames)};
  test::Rig rig = rig_for(inputs, fullest_chain());
  const Channels heard = rig.process_channels(inputs);
  CHECK(heard[0][kReturn - 1] == 0);
  for (const std::size_t c : {0, 1}) CHECK((heard[c] == rig_for({inputs[c]}, fullest_chain()).process(inputs[c])));

  CHECK(rig.slot().is_sounding());
  rig.process_channels(Channels(2, Samples(kFrames)));
  CHECK_FALSE(rig.slot().is_sounding());
}

// It joins coefficients that are under way, where a mono body would work out new ones at that frame.
TEST_CASE("a channel that wakes during a sweep has the body of that moment") {
  const Channels inputs{white_noise(20000), noise_at({12345}, 20000)};
  const auto last_channel = [](const Channels& channels) {
    test::Rig rig = rig_for(channels, fullest_chain());
    swing_alpha(rig, 0.5);
    return rig.process_channels(channels).back();
  };
  CHECK(difference_db(last_channel({inputs[1]}), last_channel(inputs)) < -40);
}

TEST_CASE("the period does not change one bit of channels that come and go") {
  constexpr std::size_t kFrames = 100000;
  const Channels inputs{noise_at({5, 97001}, kFrames), noise_at({77, 20011}, kFrames), noise_at({96990}, kFrames)};
  const auto render = [&](std::size_t period) {
    test::Rig rig = rig_for(inputs, fullest_chain(), period);
    swing_alpha(rig, 3);
    rig.set("mix", 0.5F, 3);
    return rig.process_channels(inputs);
  };
  const Channels usual = render(128);
  for (const Samples& channel : usual) REQUIRE(channel[96000] == 0);
  for (const std::size_t period : {1, 37, 1024}) CHECK((render(period) == usual));
}

TEST_CASE("channels can be added while a body plays") {
  const Channels inputs = unlike_noises(64, 4800);
  test::Rig rig = rig_for({inputs[0]}, built_ins({"violin"}));
  rig.process(inputs[0]);
  rig.set("channels", 64);
  const Channels heard = rig.process_channels(inputs);
  CHECK(level_db(heard.at(63)) == Approx(level_db(heard[0])).margin(2));
}

}  // namespace morph::body
