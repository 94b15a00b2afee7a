// Two filters, and the reverberator.
#include <hwy/targets.h>

#include <catch2/catch.hpp>

#include "engine/files/audio_file.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "engine/nodes/body/realtime/reverberator.hpp"
#include "tests/engine/nodes/body/measures.hpp"
#include "tests/support/folders.hpp"

namespace morph::body {

TEST_CASE("each of two parts follows its own offset") {
  std::vector<node::ModelPtr> chain;
  for (const auto& body : built_ins({"bass", "violin"})) {
    chain.push_back(load_samples(response_of({.models = {body}}), {{{"parts", 2.0}}}).model);
  }
  const auto levels = [&](float low, float high) {
    return third_octaves_db(
        response_of({.models = chain, .settings = {{"alpha_offset_low", low}, {"alpha_offset_high", high}}}));
  };
  const auto bottom = [](const std::vector<double>& all) { return std::vector(all.begin(), all.begin() + 7); };
  const auto top = [](const std::vector<double>& all) { return std::vector(all.begin() + 13, all.end()); };
  const auto bass = levels(0, 0), violin = levels(1, 1), mixed = levels(0, 1);
  CHECK(mismatch_db(bottom(mixed), bottom(bass)) < 1);
  CHECK(mismatch_db(top(mixed), top(violin)) < 1);
  CHECK(mismatch_db(bottom(violin), bottom(bass)) > 4);
  CHECK(mismatch_db(top(violin), top(bass)) > 2);
}

TEST_CASE("a tail rings as long as its recording, and follows its own offset") {
  const node::LoadOptions options{{{"reverb", 1.0}}};
  const std::vector chain{load_samples(burst(0.1), options).model, load_samples(burst(0.4), options).model};
  for (const auto [offset, seconds] : {std::pair{0.0F, 0.1}, std::pair{0.5F, 0.2}, std::pair{1.0F, 0.4}}) {
    const Samples response = response_of({.models = chain, .settings = {{"alpha_offset_reverb", offset}}});
    for (const double hz : {2000, 4000, 8000}) CHECK(decay_seconds(response, hz) == Approx(seconds).epsilon(0.15));
  }
  CHECK(decay_seconds(response_of({.models = {load_samples(burst(0.4)).model}}), 8000) < 0.04);
}

TEST_CASE("under the crossover there is no tail") {
  const auto model = load_samples(burst(0.8), {{{"reverb", 1.0}, {"crossover", 5600.0}, {"order", 10.0}}}).model;
  const Samples response = response_of({.models = {model}}, 1);
  CHECK(decay_seconds(response, 8000) == Approx(0.8).epsilon(0.15));
  CHECK(decay_seconds(response, 1000) < 0.05);
}

TEST_CASE("the octet bodies ring as their recordings do") {
  if (test::skip_without_recordings()) return;
  int within_a_quarter = 0;
  for (const std::string name : {"treble", "mezzo", "alto", "baritone", "contrabass"}) {
    const files::Audio audio = files::read_audio(test::recording("bodies/octet-" + name + ".wav"));
    const Samples response = response_of({.models = {load_recording("octet-" + name + ".wav", kFullestForm)}});
    CHECK(mismatch_db(third_octaves_db(audio.channels[0], audio.sample_rate), third_octaves_db(response)) < 0.5);
    for (const double hz : {250, 500, 1000, 2000, 4000, 8000}) {
      CAPTURE(name, hz);
      const double ratio = decay_seconds(response, hz) / decay_seconds(audio.channels[0], hz, audio.sample_rate);
      // The treble violin dies away in 40 ms on the steep slope under its lowest mode, and the filter rings longer.
      CHECK(ratio == Approx(1).margin(name == "treble" && hz < 1000 ? 0.6 : 0.25));
      if (std::abs(ratio - 1) <= 0.25) ++within_a_quarter;
    }
  }
  CHECK(within_a_quarter >= 29);
}

TEST_CASE("on every vector target, a tail has the decay and the level that it is set to") {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  Samples first;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    INFO(hwy::TargetName(target));
    Reverberator::Setting setting;
    setting.log_seconds[5] = std::log(0.2F);
    setting.level[5] = 2;
    Reverberator reverberator(kRate);
    reverberator.tune(setting);
    Samples tail(16000);
    tail[0] = 1;
    reverberator.process(0, tail);
    tail[0] -= 1;
    CHECK(decay_seconds(tail, 4000) == Approx(0.2).epsilon(0.1));
    CHECK(third_octaves_db(tail)[17] == Approx(6).margin(1.5));
    if (first.empty()) first = tail;
    CHECK(difference_db(first, tail) < -80);

    // Neither odd lengths nor the place in the ring change a bit.
    reverberator.reset(0);
    Samples silence(1001);
    reverberator.process(0, silence);
    Samples in_pieces(tail.size());
    in_pieces[0] = 1;
    for (std::size_t at = 0; at < tail.size(); at += 5) reverberator.process(0, std::span(in_pieces).subspan(at, 5));
    in_pieces[0] -= 1;
    CHECK((in_pieces == tail));
  }
}

}  // namespace morph::body
