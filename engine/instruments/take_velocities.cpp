#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/instruments/takes.hpp"

namespace morph::instruments {
namespace {

// Takes of one key that are closer in level are one dynamic, played again.
constexpr double kLeastDynamicStepDb = 3;
constexpr double kLoudestVelocity = 112;

// Small numbers rank the layers, which then share the velocities evenly. Large ones are velocities.
std::map<int, int> velocities_of_layers(std::span<const Take> takes) {
  constexpr int kMostLayers = 32;
  std::map<int, int> velocities;
  for (const Take& take : takes) {
    if (take.clues.layer) velocities[*take.clues.layer] = std::max(1, *take.clues.layer);
  }
  if (velocities.empty() || velocities.rbegin()->first > kMostLayers) return velocities;
  const auto count = static_cast<int>(velocities.size());
  int rank = 0;
  for (auto& [layer, velocity] : velocities) {
    velocity = count == 1 ? kUsualVelocity : 128 * (2 * rank++ + 1) / (2 * count);
  }
  return velocities;
}

// Takes are counted one by one, and the velocities of one key lie well apart.
bool are_last_numbers_velocities(std::span<const Take> takes) {
  constexpr int kLeastGap = 6;
  std::map<int, std::set<int>> by_key;
  for (const Take& take : takes) {
    if (!take.clues.last_number) return false;
    by_key[take.note.key].insert(*take.clues.last_number);
  }
  const auto has_several = [](const auto& key) { return key.second.size() > 1 && *key.second.rbegin() > 64; };
  const auto has_close_ones = [](const auto& key) {
    return std::ranges::adjacent_find(key.second, [](int a, int b) { return b - a < kLeastGap; }) != key.second.end();
  };
  return std::ranges::any_of(by_key, has_several) && std::ranges::none_of(by_key, has_close_ones);
}

// The levels of each key's distinct dynamics, loudest first.
std::map<int, std::vector<double>> levels_by_key(std::span<Take* const> takes) {
  std::map<int, std::set<double, std::greater<>>> all;
  for (const Take* take : takes) all[take->note.key].insert(take->measured.level_db);
  std::map<int, std::vector<double>> distinct;
  for (const auto& [key, levels] : all) {
    std::vector<double>& kept = distinct[key];
    for (const double level : levels) {
      if (kept.empty() || level <= kept.back() - kLeastDynamicStepDb) kept.push_back(level);
    }
  }
  return distinct;
}

// Each take is set against the loudest of the nearest key that has several dynamics.
void velocities_from_levels(std::span<Take* const> takes) {
  constexpr double kDbPerDecade = 30;  // The law of dsp::gain_of_velocity.
  const auto levels = levels_by_key(takes);
  auto layered = levels;
  std::erase_if(layered, [](const auto& entry) { return entry.second.size() < 2; });
  if (layered.empty()) return;
  for (Take* take : takes) {
    const int key = take->note.key;
    const auto nearest =
        std::ranges::min_element(layered, {}, [&](const auto& entry) { return std::abs(entry.first - key); });
    const double level = *std::ranges::find_if(
        levels.at(key), [&](double kept) { return take->measured.level_db > kept - kLeastDynamicStepDb; });
    const double velocity = kLoudestVelocity * std::pow(10, (level - nearest->second.front()) / kDbPerDecade);
    take->note.velocity = static_cast<int>(std::clamp(std::round(velocity), 1.0, 127.0));
  }
}

}  // namespace

void assign_velocities(std::vector<Take> takes, Instrument& instrument) {
  const std::map<int, int> layers = velocities_of_layers(takes);
  const auto differ_in = [&](std::optional<int> NameClues::*clue) {
    return std::ranges::any_of(takes, [&](const Take& take) { return take.clues.*clue != takes.front().clues.*clue; });
  };
  // A mark that all files share, as in "Soft Piano" or "v2" for a version, tells no dynamics apart.
  const bool by_word = differ_in(&NameClues::velocity);
  const bool by_layer = differ_in(&NameClues::layer);
  const bool by_number = are_last_numbers_velocities(takes);
  std::vector<Take*> unmarked;
  for (Take& take : takes) {
    if (by_word && take.clues.velocity) {
      take.note.velocity = *take.clues.velocity;
    } else if (by_layer && take.clues.layer) {
      take.note.velocity = layers.at(*take.clues.layer);
    } else if (by_number) {
      take.note.velocity = std::max(*take.clues.last_number, 1);
    } else {
      unmarked.push_back(&take);
    }
  }
  velocities_from_levels(unmarked);

  std::map<std::pair<int, int>, std::string> taken;
  for (Take& take : takes) {
    const auto [first, is_new] = taken.try_emplace({take.note.key, take.note.velocity}, take.note.name);
    if (is_new) {
      instrument.notes.push_back(std::move(take.note));
    } else {
      instrument.passed_over.push_back(take.note.name + " has the key and dynamic of " + first->second);
    }
  }
}

}  // namespace morph::instruments
