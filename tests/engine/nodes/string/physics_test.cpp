// The model against the paper's figures, against theory, and against the finite-difference scheme.
#include <hwy/targets.h>

#include <catch2/catch.hpp>
#include <complex>

#include "engine/dsp/fft.hpp"
#include "engine/nodes/string/model/string_morph.hpp"
#include "engine/nodes/string/realtime/hammer.hpp"
#include "engine/nodes/string/realtime/plate.hpp"
#include "tests/engine/nodes/string/measures.hpp"
#include "tests/engine/nodes/string/reference.hpp"

namespace morph::string {
namespace {

struct Blow {
  Contact contact;
  std::vector<float> bridge_force;
  double string_joules = 0;
};

// One string at its own pitch, with no plate.
Blow blow(const Physics& physics, double speed_m_s, double seconds) {
  const auto& [exciter, wire, board] = physics;
  const KeyString key = key_string(wire, wire.pitch_hz());
  const auto modes = std::make_unique<StringModes>();
  modes->restring({kTestRate, static_cast<float>(key.pitch_hz), static_cast<float>(key.inharmonicity),
                   static_cast<float>(wire.b1_per_s), static_cast<float>(wire.b3_s), 0});
  Blow result{.bridge_force = std::vector<float>(to_frames(seconds, kTestRate))};
  const Hammer hammer{exciter.position, exciter.mass_kg, exciter.stiffness,
                      exciter.exponent, speed_m_s,       exciter.release};
  result.contact = strike(hammer, key, kTestRate, *modes, result.bridge_force);
  for (std::size_t mode = 0; mode < modes->count; ++mode) {
    const double metres =
        std::hypot(modes->real[mode], modes->imaginary[mode]) / (M_PI * (mode + 1) * key.tension_per_length);
    result.string_joules += key.mass_kg / 4 * std::pow(metres * modes->turn[mode] * kTestRate, 2);
  }
  modes->weight = modes->presence;
  for (std::size_t done = result.contact.frames; done < result.bridge_force.size(); ++done) {
    modes->ring(std::span(result.bridge_force).subspan(done, 1));
  }
  return result;
}

std::vector<double> plate_power(const Board& board, double sample_rate, std::size_t frames) {
  const auto plate = std::make_unique<Plate>(board, sample_rate);
  std::vector<float> response(frames);
  response[0] = 1;
  for (std::size_t done = 0; done < frames; done += kMaxSlice)
    plate->process(std::span(response).subspan(done, kMaxSlice));
  return dsp::power_spectrum(std::vector<double>(response.begin(), response.end()), frames);
}

TEST_CASE("Table 1's string is an E4 with stretched partials") {
  const Physics struck = built_in_physics("struck");
  CHECK(struck.string.pitch_hz() == Approx(329.667).margin(0.002));
  CHECK(struck.string.inharmonicity() == Approx(2.38e-4).epsilon(0.002));

  test::Rig rig(node_type(), alone(built_in_physics(GENERATE("piano", "struck", "plucked2"))));
  const std::vector<float> note = play(rig, 64, 80, 1.5);
  const auto sound = between(note, 0.1, 1.5);  // After the knock of the plate.
  const double first = peak_near(sound, hz_of(64)).hz;
  for (const auto& [n, sharp] : {std::pair(2, 0.6), {5, 4.9}, {10, 20.2}, {20, 78.5}}) {
    const auto part = n < 20 ? sound : between(note, 0.05, 0.55);  // It is soon gone.
    CHECK(cents(peak_near(part, partial_hz(n, first)).hz, n * first) == Approx(sharp).margin(0.5));
  }
}

TEST_CASE("partials decay at b1 + b3 omega squared") {
  Physics physics = built_in_physics(GENERATE("struck", "plucked"));
  physics.plate.density_kg_m3 = 1e6;
  physics.plate.thickness_m = 0.2;  // So heavy that it takes next to nothing.
  test::Rig rig(node_type(), alone(physics));
  const std::vector<float> sound = play(rig, 64, 100, 0.9);
  for (const int n : {1, 2, 3, 5, 7}) {
    const double hz = partial_hz(n, hz_of(64));
    const double fall_db = peak_near(between(sound, 0.2, 0.5), hz).db - peak_near(between(sound, 0.6, 0.9), hz).db;
    const double expected = physics.string.b1_per_s + physics.string.b3_s * std::pow(2 * M_PI * hz, 2);
    CHECK(fall_db / 8.686 / 0.4 == Approx(expected).epsilon(0.02));
  }
}

TEST_CASE("a note on the guitar's lowest resonance loses its energy to the plate") {
  test::Rig rig(node_type(), alone(built_in_physics("guitar")));
  const auto decay_per_s = [&](float pitch) {
    const std::vector<float> sound = play(rig, pitch, 80, 2);
    return (peak_near(between(sound, 1, 1.5), hz_of(pitch)).db - peak_near(between(sound, 1.5, 2), hz_of(pitch)).db) /
           8.686 / 0.5;
  };
  CHECK(decay_per_s(43.35F) > 2);  // 100 Hz.
  CHECK(decay_per_s(48) == Approx(0.53).margin(0.05));
}

TEST_CASE("at 2 m/s the hammer leaves when Fig. 3 has it leave") {
  CHECK(blow(built_in_physics("struck"), 2, 0.04).contact.seconds * 1000 == Approx(1.7).margin(0.1));
  CHECK(blow(built_in_physics("plucked"), 2, 0.04).contact.seconds * 1000 == Approx(2.4).margin(0.1));
}

TEST_CASE("however hard the felt, the string gets no more energy than the hammer had") {
  Physics physics = built_in_physics("struck");
  physics.exciter.exponent = GENERATE(1.0, 1.5, 2.0, 2.5);
  const double hammer_joules = physics.exciter.mass_kg * 5 * 5 / 2;
  const double share = blow(physics, 5, 0.04).string_joules / hammer_joules;
  CHECK(share <= 1);
  CHECK(share > 0.3);
}

TEST_CASE("the force on the bridge agrees with the finite-difference scheme") {
  Physics physics = built_in_physics(GENERATE("struck", "plucked"));
  physics.plate = built_in_physics("struck").plate;
  physics.string.count = 1;
  const Blow modal = blow(physics, 2, 0.1);

  test::ReferenceString uncut(physics, 2, 1);
  for (int frame = 0; frame < 480; ++frame) uncut.step();
  test::ReferenceString reference(physics, 2,
                                  physics.exciter.release < 1 ? physics.exciter.release * uncut.contact_seconds() : 1);
  std::vector<float> force(modal.bridge_force.size());
  for (float& sample : force) {
    reference.step();
    sample = static_cast<float>(reference.bridge_force());
  }

  CHECK(modal.contact.seconds == Approx(reference.contact_seconds()).margin(1e-4));
  for (int n = 1; n <= 7; ++n) {
    const double error_db = peak_near(modal.bridge_force, partial_hz(n)).db - peak_near(force, partial_hz(n)).db;
    CHECK(std::abs(error_db) < 1.5);
  }
}

TEST_CASE("the piano beats as three strings 0.9 cents apart do, and the struck string does not") {
  // Neighbours cancel after half of their beat's period.
  const double hz = partial_hz(3, hz_of(64));
  const double null_s = 1 / (2 * hz * (std::exp2(0.9 / 1200) - 1));
  const auto dip_db = [&](std::string_view name) {
    test::Rig rig(node_type(), alone(built_in_physics(name)));
    const std::vector<float> sound = play(rig, 64, 80, 2);
    const auto level = [&](double s) { return peak_near(between(sound, s - 0.05, s + 0.05), hz).db; };
    return level(1.5 * null_s) - level(null_s);
  };
  CHECK(dip_db("piano") > 12);
  CHECK(dip_db("struck") < 0);
}

TEST_CASE("the guitar's plate has its lowest mode at 100 Hz") {
  const std::vector<double> power = plate_power(built_in_physics("guitar").plate, kTestRate, 1 << 16);
  const double bin_hz = kTestRate / (1 << 16);
  const auto peak = std::adjacent_find(power.begin() + 10, power.end(), std::greater());
  CHECK((peak - power.begin()) * bin_hz == Approx(100).margin(0.5));
}

TEST_CASE("the plate's exact and lumped modes add up to the sum of all its modes") {
  const Board board = built_in_physics(GENERATE("struck", "guitar")).plate;
  const double rate = GENERATE(44100.0, 96000.0);
  constexpr std::size_t kSize = 1 << 15;
  const std::vector<double> power = plate_power(board, rate, kSize);
  const auto exact_power = [&](std::size_t bin) {
    const std::complex<double> s(0, 2 * M_PI * bin * rate / kSize);
    std::complex<double> mobility = 0;
    for (int m = 1; m < 100; ++m) {
      for (int n = 1; n < 100; ++n) {
        const double omega = M_PI * board.lowest_mode_hz() * (m * m + n * n);
        const double shape = std::sin(M_PI * m * board.bridge_x) * std::sin(M_PI * n * board.bridge_y);
        mobility += 4 * shape * shape / (board.density_kg_m3 * board.thickness_m) * s /
                    (s * s + 2 * (board.b1_per_s + board.b3_s * omega * omega) * s + omega * omega);
      }
    }
    return std::norm(mobility / board.mean_mobility());
  };
  for (const double hz : {150, 400, 1000, 2000, 3500, 5000, 8000}) {
    // Bands stand in for single resonances higher up, so the two are compared over a third of an octave.
    double ours = 0;
    double exact = 0;
    for (int step = -10; step <= 10; ++step) {
      const auto bin = static_cast<std::size_t>(hz * std::exp2(step / 60.0) / rate * kSize);
      ours += power[bin];
      exact += exact_power(bin);
    }
    CAPTURE(hz, rate, board.b3_s);
    CHECK(std::abs(10 * std::log10(ours / exact)) < (hz <= 2000 ? 1 : 3));
  }
}

TEST_CASE("between struck and plucked, p and the release are linear and b3 is logarithmic") {
  const std::array models{built_in_physics("struck"), built_in_physics("plucked")};
  const Physics half = StringMorph(models, {0, 1}).at(0.5F);
  CHECK(half.exciter.exponent == Approx(3));
  CHECK(half.exciter.release == Approx(0.75));
  CHECK(half.string.b3_s == Approx(std::sqrt(3e-9 * 4e-8)).epsilon(0.002));
  CHECK(half.plate.b3_s == Approx(1e-6).epsilon(0.002));
  CHECK(StringMorph(models, {0, 1}).at(2).exciter.exponent == Approx(4.5));
}

TEST_CASE("every vector target plays the same note") {
  const auto phrase = [] {
    test::Rig rig(node_type(), default_path());
    rig.set("alpha", 1, 0.2);
    for (const float pitch : {30.0F, 64.0F, 100.0F}) rig.note(pitch, 100);
    return rig.render(0.25);
  };
  const std::vector<float> best = phrase();
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::vector<float> difference = phrase();
    hwy::SetSupportedTargetsForTest(0);
    for (std::size_t i = 0; i < best.size(); ++i) difference[i] -= best[i];
    INFO(hwy::TargetName(target));
    CHECK(rms_db(difference) < rms_db(best) - 60);
  }
}

}  // namespace
}  // namespace morph::string
