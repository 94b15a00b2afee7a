#include "server/host/movers.hpp"

#include <array>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/modulation/follower.hpp"
#include "engine/modulation/lfo.hpp"
#include "engine/modulation/path.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

double sample_rate_of(const MoverTarget& target) { return target.patch.engine().format().sample_rate; }

float take_bound(Arguments& arguments, std::string_view what, const node::ParameterSpec& spec) {
  return static_cast<float>(arguments.number(what, spec.min, spec.max));
}

// Each parameter of each node wanders its own way, and the same way in every run (FNV-1a).
std::uint64_t seed_of(const MoverTarget& target) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : fmt::format("{}/{}", target.node.name, target.spec.name)) {
    hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  }
  return hash;
}

modulation::Follower::Settings usual_settings(modulation::Feature feature, const node::ParameterSpec& spec) {
  modulation::Follower::Settings settings{.feature = feature, .low = spec.usual_low, .high = spec.usual_high};
  constexpr std::array<std::array<double, 2>, 3> kSpans{{{-50, -10}, {-70, -30}, {200, 2000}}};
  settings.min = kSpans[static_cast<std::size_t>(feature)][0];
  settings.max = kSpans[static_cast<std::size_t>(feature)][1];
  return settings;
}

PatchNode::Motion take_glide(Arguments& arguments, const MoverTarget& target) {
  const float value = arguments.value(target.spec);
  const Frame length = to_frames(arguments.seconds("the time"), sample_rate_of(target));
  return {std::make_shared<modulation::Glide>(value, length, arguments.curve())};
}

PatchNode::Motion take_path(Arguments& arguments, const MoverTarget& target) {
  if (arguments.size() / 2 > kMaxPathPoints) {
    throw Error(ErrorCode::kLimit, "the limit is {} points in a path, and these are {}", kMaxPathPoints,
                arguments.size() / 2);
  }
  std::vector<modulation::Path::Point> points;
  double total_seconds = 0;
  bool loops = false;
  do {
    const float value = take_bound(arguments, fmt::format("the value of point {}", points.size() + 1), target.spec);
    const double seconds = arguments.seconds(fmt::format("the time of point {}", points.size() + 1));
    points.push_back({value, seconds});
    total_seconds += seconds;
    loops = arguments.take("loop");
  } while (!arguments.empty() && !loops);
  arguments.finish();

  constexpr double kShortestLoopSeconds = 0.001;
  if (loops && total_seconds < kShortestLoopSeconds) {
    throw Error(ErrorCode::kBadArgument, "a path that loops must last 1 ms or more");
  }
  return {std::make_shared<modulation::Path>(points, loops, sample_rate_of(target))};
}

PatchNode::Motion take_lfo(Arguments& arguments, const MoverTarget& target) {
  using modulation::Lfo;
  constexpr std::array<std::string_view, 5> kShapes{"sine", "triangle", "saw", "square", "random"};
  Lfo::Settings settings{.seed = seed_of(target)};
  settings.hz = arguments.number("the rate in Hz", 0, Lfo::kMaxHz);
  settings.low = take_bound(arguments, "the low value", target.spec);
  settings.high = take_bound(arguments, "the high value", target.spec);
  if (!arguments.empty()) settings.shape = static_cast<Lfo::Shape>(arguments.choice("shape", kShapes));
  arguments.finish();
  return {std::make_shared<Lfo>(settings, sample_rate_of(target))};
}

PatchNode::Motion take_follower(Arguments& arguments, const MoverTarget& target) {
  constexpr std::array<std::string_view, 3> kFeatures{"level", "treble", "centroid"};
  constexpr std::array<std::string_view, 8> kKeys{"min", "max", "low", "high", "attack", "release", "curve", "source"};
  constexpr double kFeatureBound = 1e6;

  auto settings = usual_settings(static_cast<modulation::Feature>(arguments.choice("feature", kFeatures)), target.spec);
  std::optional<std::string> source;
  while (!arguments.empty()) {
    const std::string_view key = kKeys[arguments.choice("follower key", kKeys)];
    const std::string what = fmt::format("the value of {}", key);
    if (key == "min") settings.min = arguments.number(what, -kFeatureBound, kFeatureBound);
    if (key == "max") settings.max = arguments.number(what, -kFeatureBound, kFeatureBound);
    if (key == "low") settings.low = take_bound(arguments, what, target.spec);
    if (key == "high") settings.high = take_bound(arguments, what, target.spec);
    if (key == "attack") settings.attack_seconds = arguments.seconds(what);
    if (key == "release") settings.release_seconds = arguments.seconds(what);
    if (key == "curve") settings.curve = arguments.curve();
    if (key == "source") source = arguments.name(what);
  }
  if (settings.min == settings.max) {
    throw Error(ErrorCode::kBadArgument, "min and max must differ, and both are {:g}", settings.min);
  }
  graph::Slot& own = *target.node.slot;
  if (!source && own.layout().inputs == 0) {
    throw Error(ErrorCode::kBadArgument, "node {} has no input to follow; give a source, such as: source in:1",
                in_quotes(target.node.name));
  }

  std::vector<const float*> buffers;
  graph::Slot* side_chain = nullptr;
  if (source) {
    for (const auto [slot, channel, input] : ports_of(target.patch, *source, Side::kFrom)) {
      buffers.push_back(slot != nullptr ? slot->output(channel) : target.patch.engine().input_buffer(channel));
      side_chain = slot;
    }
    refuse_cycle(target.patch, side_chain, &own);
  } else {
    for (std::size_t i = 0; i < own.layout().input_channels; ++i) buffers.push_back(own.input(0, i));
  }
  return {std::make_shared<modulation::Follower>(settings, std::move(buffers), sample_rate_of(target)), side_chain};
}

}  // namespace

PatchNode::Motion make_motion(Movement movement, const MoverTarget& target) {
  Arguments arguments(movement.arguments);
  PatchNode::Motion motion;
  if (movement.mover.empty()) motion = take_glide(arguments, target);
  if (movement.mover == "path") motion = take_path(arguments, target);
  if (movement.mover == "lfo") motion = take_lfo(arguments, target);
  if (movement.mover == "follow") motion = take_follower(arguments, target);
  motion.movement = std::move(movement);
  return motion;
}

}  // namespace morph::server
