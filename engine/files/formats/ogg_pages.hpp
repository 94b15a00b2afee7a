// The pages of an Ogg file (RFC 3533), without decoding. libsndfile reads only the first stream of a chain.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/files/formats/byte_window.hpp"

namespace morph::files {

struct OggChain {
  std::vector<ByteRange> links;  // Each would be an Ogg file on its own, and ends with a whole page.
  bool is_cut_off = false;       // A link lacks its last page.
  bool is_damaged = false;       // Something else lies between two pages of a link.
};

// Stops once it has more than `most_links`. Throws Error.
[[nodiscard]] OggChain find_ogg_links(const InputFile& file, std::uint64_t start, std::size_t most_links);

}  // namespace morph::files
