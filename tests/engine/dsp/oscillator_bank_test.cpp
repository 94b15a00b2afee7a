#include "engine/dsp/oscillator_bank.hpp"

#include <hwy/targets.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <random>

namespace morph::dsp {

TEST_CASE("the oscillator bank matches its formula on every vector target") {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::mt19937 random(1);
    std::uniform_real_distribution<float> unit;
    OscillatorBank fast(100), plain(100);
    float worst = 0;
    for (int frame = 0; frame < 60; ++frame) {
      const std::size_t count = random() % 101;
      for (std::size_t k = 0; k < count; ++k) {
        fast.frequencies()[k] = plain.frequencies()[k] = 0.6F * std::pow(0.001F, unit(random));
        fast.amplitudes()[k] = plain.amplitudes()[k] = 0.1F * unit(random);
      }
      std::vector<float> got(OscillatorBank::kFrameStep << (random() % 4)), wanted(got.size());
      fast.render(count, got);
      plain.render_reference(count, wanted);
      for (std::size_t i = 0; i < got.size(); ++i) worst = std::max(worst, std::abs(got[i] - wanted[i]));
    }
    INFO(hwy::TargetName(target));
    CHECK(worst < 2e-4);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("each strand has every eighth partial, on every vector target") {
  constexpr std::size_t kCount = 90;
  constexpr std::size_t kLength = 48;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    OscillatorBank bank(kCount);
    for (std::size_t k = 0; k < kCount; ++k) bank.frequencies()[k] = 0.005F * static_cast<float>(k + 1);
    std::ranges::fill(bank.amplitudes(), 1.0F);
    std::array<Strand, kStrands> strands;
    bank.render(kCount, kLength, strands);
    std::array<Strand, kStrands> wanted{};
    for (std::size_t k = 0; k < kCount; ++k) {
      for (std::size_t i = 0; i < kLength; ++i) {
        wanted[k % kStrands][i] += std::sin(2 * std::numbers::pi * bank.frequencies()[k] * i) * i / kLength;
      }
    }
    float worst = 0;
    for (std::size_t i = 0; i < kStrands * kLength; ++i) {
      worst = std::max(worst, std::abs(strands[i / kLength][i % kLength] - wanted[i / kLength][i % kLength]));
    }
    INFO(hwy::TargetName(target));
    CHECK(worst < 1e-3);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("a bank that is rewound goes on from that sample") {
  OscillatorBank bank(1);
  bank.frequencies()[0] = 0.01F;
  bank.amplitudes()[0] = 1;
  std::vector<float> frame(128);
  bank.render(1, frame);
  bank.rewind(32, 128);
  bank.amplitudes()[0] = 0.25F;
  bank.render(1, frame);
  for (std::size_t i = 0; i < frame.size(); ++i) {
    REQUIRE(frame[i] == Approx(0.25 * std::sin(2 * std::numbers::pi * 0.01 * (32 + i))).margin(1e-5));
  }
}

TEST_CASE("a low partial stays a pure sine however its frames are sliced, and one too high is silent") {
  constexpr float kFrequency = 27.5F / 48000;
  const std::size_t slice = GENERATE(1, 37, 128, 500);
  OscillatorBank bank(2);
  bank.frequencies()[0] = kFrequency;
  bank.frequencies()[1] = 0.55F;
  std::ranges::fill(bank.amplitudes(), 1.0F);
  FrameQueue queue;
  std::vector<float> sound(48000);
  for (std::size_t first = 0; first < sound.size(); first += slice) {
    queue.add_to(std::span(sound).subspan(first, std::min(slice, sound.size() - first)),
                 [&](std::size_t /*offset*/, std::span<float> frame) {
                   bank.render(2, frame);
                   return frame.size();
                 });
  }
  double worst = 0;
  for (std::size_t i = OscillatorBank::kMaxFrame; i < sound.size(); ++i) {
    worst = std::max(worst, std::abs(sound[i] - std::sin(2 * std::numbers::pi * kFrequency * static_cast<double>(i))));
  }
  CHECK(worst < 1e-4);
}

}  // namespace morph::dsp
