#include "engine/nodes/string/model/string_model.hpp"

#include <fmt/core.h>

#include "engine/files/atomic_write.hpp"
#include "engine/nodes/string/model/fields.hpp"
#include "engine/nodes/string/model/model_file.hpp"

namespace morph::string {

std::vector<node::Fact> StringModel::describe() const {
  std::vector<node::Fact> facts{{"pitch_hz", physics.string.pitch_hz()},
                                {"inharmonicity", physics.string.inharmonicity()},
                                {"plate_lowest_mode_hz", physics.plate.lowest_mode_hz()}};
  for (const Field& field : fields()) {
    facts.push_back({fmt::format("{}_{}", kPartNames[field.part], field.name), field.of(physics)});
  }
  return facts;
}

void StringModel::save(const std::filesystem::path& file) const { files::atomic_write(file, format_model(physics)); }

}  // namespace morph::string
