#include "voices_support.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ctime>
#include <numbers>
#include <random>

#include "engine/files/audio_file.hpp"

namespace morph::voices_bench {

double thread_ns() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return 1e9 * static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec);
}

// From a chain of additions, each of which waits one cycle for the last.
double cycle_ns(int additions) {
  std::uint64_t sum = 0;
  std::uint64_t step = 1;
  asm volatile("" : "+r"(step));
  const double start = thread_ns();
#pragma GCC unroll 16
  for (int i = 0; i < additions; ++i) {
    sum += step;
    asm volatile("" : "+r"(sum));
  }
  return (thread_ns() - start) / additions;
}

double heap_megabytes() { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd) / 1e6; }

std::filesystem::path write_bowed_note(const test::TempFolder& folder, double hz, double seconds) {
  std::mt19937 random(1);
  std::normal_distribution noise(0.0, 3e-4);
  std::vector<float> samples(static_cast<std::size_t>(seconds * kRate));
  const double harmonics = std::floor(16000 / hz);
  double phase = 0.1;
  double sawtooth = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time = static_cast<double>(i) / kRate;
    phase += 2 * std::numbers::pi * hz * (1 + 0.01 * std::sin(35 * time)) / kRate;
    const double pulses = std::sin((harmonics + 0.5) * phase) / std::sin(phase / 2) - 1;
    sawtooth = 0.97 * sawtooth + pulses * hz / kRate;
    samples[i] = static_cast<float>(0.3 * std::min(10 * time, 1.0) * sawtooth + noise(random));
  }
  std::filesystem::path file = folder / fmt::format("{}-{}.wav", hz, seconds);
  files::write_wav(file, {{samples}, kRate});
  return file;
}

std::filesystem::path write_bowed_instrument(const test::TempFolder& folder, int notes, double seconds) {
  const int keys = notes > 30 ? 30 : 10;
  const int layers = notes / keys;
  std::string text;
  for (int index = 0; index < keys; ++index) {
    const int key = 31 + 68 * index / (keys - 1);
    const std::filesystem::path file = write_bowed_note(folder, 440 * std::exp2((key - 69) / 12.0), seconds);
    for (int layer = 0; layer < layers; ++layer) {
      // Layers that share a file would count as one note.
      const std::string name = fmt::format("{}-{}-{}.wav", notes, key, layer);
      std::filesystem::copy(file, folder / name, std::filesystem::copy_options::skip_existing);
      text += fmt::format("<region> sample={} key={} lovel={} hivel={}\n", name, key, 1 + 127 * layer / layers,
                          127 * (layer + 1) / layers);
    }
  }
  return folder.write(fmt::format("{}.sfz", notes), text);
}

void report_spread(benchmark::State& state, const std::string& name, std::vector<double> values) {
  std::ranges::sort(values);
  state.counters[name] = values[values.size() / 2];
  state.counters[name + "_low"] = values.front();
  state.counters[name + "_high"] = values.back();
}

}  // namespace morph::voices_bench
