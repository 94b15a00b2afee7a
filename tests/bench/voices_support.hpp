// What the benchmarks of the morphs and of their analysis share.
#pragma once

#include <benchmark/benchmark.h>

#include <filesystem>
#include <string>
#include <vector>

#include "tests/support/folders.hpp"

namespace morph::voices_bench {

inline constexpr double kRate = 48000;

// Processor time of this thread.
[[nodiscard]] double thread_ns();

// The length of one processor cycle, just now.
[[nodiscard]] double cycle_ns(int additions = 1 << 20);

[[nodiscard]] double heap_megabytes();

// Writes harmonics up to 16 kHz with vibrato, in a little noise.
[[nodiscard]] std::filesystem::path write_bowed_note(const test::TempFolder& folder, double hz, double seconds);

// An SFZ file of such notes, over six octaves and up to ten dynamics. `notes` is 30 or 300.
[[nodiscard]] std::filesystem::path write_bowed_instrument(const test::TempFolder& folder, int notes, double seconds);

// Adds the counters NAME, the median, and NAME_low and NAME_high.
void report_spread(benchmark::State& state, const std::string& name, std::vector<double> values);

}  // namespace morph::voices_bench
