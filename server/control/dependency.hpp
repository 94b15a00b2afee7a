#pragma once

#include <string>
#include <vector>

namespace morph::server {

// Something that a message reads or changes. It works like a reader-writer lock: two dependencies clash if they name
// the same thing and either changes it, and the later message then waits for the earlier.
struct Dependency {
  enum class On {
    kModel,     // Named KIND/NAME.
    kNode,      // That it exists.
    kBuild,     // A node's chain, and the settings that rebuild it.
    kControls,  // The order of the messages to one node.
    kMidi,      // The order of the /midi messages.
    kScene,     // The file of that name. With no name, any of them.
    kSnapshot,  // What one save has yet to take note of.
    kSetUp,     // All models, nodes and connections as one.
    kRate,      // The sample rate. While it changes there is no sound.
  };

  // Whom the message waits for. Later messages wait for it whichever this is.
  enum class Behind { kEveryone, kOwnSender, kNobody };

  On on;
  std::string name;
  bool changes;
  Behind behind = Behind::kEveryone;
};

using Dependencies = std::vector<Dependency>;

// On the whole set-up: edits share it; loading a scene or a config holds it alone.
inline const Dependency kSetUpShared{Dependency::On::kSetUp, "", false};
inline const Dependency kSetUpExclusive{Dependency::On::kSetUp, "", true};

inline const Dependency kRateShared{Dependency::On::kRate, "", false};
inline const Dependency kRateExclusive{Dependency::On::kRate, "", true};

// The first waits for every message that has the second.
inline const Dependency kAfterScenes{Dependency::On::kScene, "", true};
inline const Dependency kUsingScenes{Dependency::On::kScene, "", false, Dependency::Behind::kNobody};

// Behind every earlier message to the node, but not behind a build that is under way: it can join the next one.
[[nodiscard]] Dependencies editing_node(const std::string& name);

// Behind every earlier message to the node, and every build of it.
[[nodiscard]] Dependencies reading_node(const std::string& name);

// For a note or a value. It goes to what is sounding, and waits only for its own sender's edits, or for a node that is
// not there yet.
[[nodiscard]] Dependencies playing_node(const std::string& name, bool is_there);

// The same for a pattern, whose nodes are not known yet.
[[nodiscard]] Dependencies playing_any_node();

// Whether these are what `playing_node` or `playing_any_node` gives.
[[nodiscard]] bool is_playing(const Dependencies& dependencies);

// Whether a message with these changes more than notes and values.
[[nodiscard]] bool is_edit(const Dependencies& dependencies);

}  // namespace morph::server
