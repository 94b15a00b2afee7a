#include "server/host/movers.hpp"

#include <array>

#include "engine/base/error.hpp"
#include "engine/base/hash.hpp"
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

// Each parameter of each node wanders its own way, and the same way in every run.
std::uint64_t seed_of(const MoverTarget& target) {
  return stable_hash(fmt::format("{}/{}", target.node.name, target.spec.name));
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
  Lfo::Settings settings{.seed = seed_of(target), .has_sharp_steps = target.spec.role == node::Role::kPan};
  settings.hz = arguments.number("the rate in Hz", 0, Lfo::kMaxHz);
  settings.low = take_bound(arguments, "the low value", target.spec);
  settings.high = take_bound(arguments, "the high value", target.spec);
  if (!arguments.empty()) settings.shape = static_cast<Lfo::Shape>(arguments.choice("shape", kShapes));
  arguments.finish();
  return {std::make_shared<Lfo>(settings, sample_rate_of(target))};
}

// The first are features of a signal, in the order of modulation::Feature; the rest are those of a NoteFollower.
constexpr std::array<std::string_view, 6> kFollowed{"level", "treble", "centroid", "velocity", "key", "pressure"};
constexpr std::size_t kSignalFeatures = kFollowed.size() - node::NoteFollower::kSourceNames.size();

// Reads KEY VALUE... into `settings`, and gives the source if one is named.
std::optional<std::string> take_follower_keys(Arguments& arguments, const node::ParameterSpec& spec,
                                              modulation::Follower::Settings& settings) {
  constexpr std::array<std::string_view, 8> kKeys{"min", "max", "low", "high", "attack", "release", "curve", "source"};
  constexpr double kFeatureBound = 1e6;
  std::optional<std::string> source;
  while (!arguments.empty()) {
    const std::string_view key = kKeys[arguments.choice("follower key", kKeys)];
    const std::string what = fmt::format("the value of {}", key);
    if (key == "min") settings.min = arguments.number(what, -kFeatureBound, kFeatureBound);
    if (key == "max") settings.max = arguments.number(what, -kFeatureBound, kFeatureBound);
    if (key == "low") settings.low = take_bound(arguments, what, spec);
    if (key == "high") settings.high = take_bound(arguments, what, spec);
    if (key == "attack") settings.attack_seconds = arguments.seconds(what);
    if (key == "release") settings.release_seconds = arguments.seconds(what);
    if (key == "curve") settings.curve = arguments.curve();
    if (key == "source") source = arguments.name(what);
  }
  if (static_cast<float>(settings.min) == static_cast<float>(settings.max)) {
    throw Error(ErrorCode::kBadArgument, "min and max must differ, and both are {:g}", settings.min);
  }
  return source;
}

PatchNode::Motion take_follower(Arguments& arguments, const MoverTarget& target) {
  auto settings = usual_settings(static_cast<modulation::Feature>(arguments.choice("feature", kFollowed)), target.spec);
  const std::optional<std::string> source = take_follower_keys(arguments, target.spec, settings);

  graph::Slot& own = *target.node.slot;
  if (!source && own.layout().inputs == 0) {
    throw Error(ErrorCode::kBadArgument, "node {} has no input to follow; give a source, such as: source in:1",
                in_quotes(target.node.name));
  }

  const auto follower = [&](auto sources) {
    return std::make_shared<modulation::Follower>(settings, std::move(sources), sample_rate_of(target));
  };
  if (!source) return {follower(&own.first_input())};
  const std::vector<graph::Port> ports = ports_of(target.patch, *source, Side::kFrom);
  graph::Slot* const side_chain = ports.front().slot;
  refuse_cycle(target.patch, side_chain, &own);
  if (side_chain != nullptr && owner_of(*source) == *source) return {follower(&side_chain->all_outputs()), side_chain};
  std::vector<const float*> buffers;
  buffers.reserve(ports.size());
  for (const graph::Port& port : ports) {
    buffers.push_back(side_chain != nullptr ? side_chain->output(port.channel)
                                            : target.patch.engine().input_buffer(port.channel));
  }
  return {follower(std::move(buffers)), side_chain};
}

[[noreturn]] void refuse_to_follow_notes(const MoverTarget& target, std::string_view followed) {
  const node::NodeType& type = target.node.type();
  if (!type.plays_notes) {
    throw Error(ErrorCode::kBadArgument, "node {} is a {}, which plays no notes, and so has no {} to follow",
                in_quotes(target.node.name), type.name, followed);
  }
  std::vector<std::string_view> keys;
  for (const node::NoteKey& key : target.node.slot->map().note_keys()) {
    if (key.row) keys.push_back(key.name);
  }
  throw Error(ErrorCode::kBadArgument, "all notes share one {}, so it cannot follow {}; these can: {}",
              target.spec.name, followed, fmt::join(keys, ", "));
}

}  // namespace

std::optional<node::NoteFollower> read_note_follower(Arguments arguments, const MoverTarget& target) {
  constexpr std::array<std::array<double, 2>, 3> kSpans{{{1, 127}, {21, 108}, {0, 1}}};
  const std::size_t followed = arguments.choice("feature", kFollowed);
  if (followed < kSignalFeatures) return std::nullopt;
  const auto row = static_cast<std::size_t>(&target.spec - target.node.type().parameters.data());
  if (!target.node.type().plays_notes || !target.node.slot->map().key_of(row))
    refuse_to_follow_notes(target, kFollowed[followed]);
  const std::size_t source = followed - kSignalFeatures;
  modulation::Follower::Settings settings{.min = kSpans[source][0],
                                          .max = kSpans[source][1],
                                          .low = target.spec.usual_low,
                                          .high = target.spec.usual_high,
                                          .attack_seconds = 0,
                                          .release_seconds = 0};
  if (take_follower_keys(arguments, target.spec, settings)) {
    throw Error(ErrorCode::kBadArgument, "{} is that of each of the node's own notes, and takes no source",
                kFollowed[followed]);
  }
  return node::NoteFollower{static_cast<node::NoteFollower::Source>(source),
                            static_cast<float>(settings.min),
                            static_cast<float>(settings.max),
                            settings.low,
                            settings.high,
                            static_cast<float>(settings.attack_seconds),
                            static_cast<float>(settings.release_seconds),
                            settings.curve};
}

std::vector<protocol::Argument> arguments_for(const node::NoteFollower& follower) {
  return {std::string(node::NoteFollower::kSourceNames[static_cast<std::size_t>(follower.source)]),
          "min",
          double{follower.min},
          "max",
          double{follower.max},
          "low",
          double{follower.low},
          "high",
          double{follower.high},
          "attack",
          double{follower.attack_seconds},
          "release",
          double{follower.release_seconds},
          "curve",
          argument_for(follower.curve)};
}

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
