// For this folder's own use.
#pragma once

#include <string_view>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/instruments/instrument.hpp"

namespace morph::instruments {

// Throws `denied` unless `path` may be read. `name` is what the sender could know it by, and `where` leads the message.
inline void check_access(const ReadGuard& may_read, const std::filesystem::path& path, std::string_view name,
                         std::string_view where) {
  if (!may_read || may_read(path)) return;
  throw Error(ErrorCode::kDenied, "{}: {} is outside the library folders, and a remote sender may read only there",
              where, in_quotes(name));
}

}  // namespace morph::instruments
