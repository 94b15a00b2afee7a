#include "engine/files/formats/ogg_pages.hpp"

#include <optional>

namespace morph::files {
namespace {

constexpr std::string_view kPageMark("OggS\0", 5);

struct OggPage {
  std::uint64_t end = 0;  // May lie past the file's end.
  bool begins_stream = false;
  bool ends_stream = false;
};

std::optional<OggPage> page_at(ByteWindow& bytes, std::uint64_t start) {
  constexpr std::size_t kFixedBytes = 27, kMostSegments = 255;
  const std::string_view header = bytes.at(start, kFixedBytes + kMostSegments);
  if (header.size() < kFixedBytes) return std::nullopt;
  const std::size_t segments = static_cast<unsigned char>(header[kFixedBytes - 1]);
  OggPage page{start + kFixedBytes + segments, (header[5] & 2) != 0, (header[5] & 4) != 0};
  for (const char segment : header.substr(kFixedBytes, segments)) page.end += static_cast<unsigned char>(segment);
  return page;
}

// The file's end if there is none.
std::uint64_t find_page(ByteWindow& bytes, std::uint64_t from) {
  for (std::uint64_t at = from; at < std::min(bytes.end(), from + kLongestSearch); ++at) {
    if (bytes.at(at, kPageMark.size()) == kPageMark) return at;
  }
  return bytes.end();
}

}  // namespace

OggChain find_ogg_links(const InputFile& file, std::uint64_t start, std::size_t most_links) {
  ByteWindow bytes(file, file.size());
  OggChain chain;
  OggPage last{.end = start, .ends_stream = true};
  for (std::uint64_t at = start; chain.links.size() <= most_links;) {
    const auto page = page_at(bytes, at);
    if (!page) {
      chain.is_cut_off = chain.is_cut_off || at < bytes.end();
      break;
    }
    // A page that was cut off claims bytes that are missing, or that belong to whatever was joined on.
    const std::uint64_t next =
        bytes.at(page->end, kPageMark.size()) == kPageMark ? page->end : find_page(bytes, at + 1);
    if (next >= page->end) {
      // Streams that play together all begin before any of them goes on.
      if (chain.links.empty() || (page->begins_stream && !last.begins_stream)) {
        chain.is_cut_off = chain.is_cut_off || !last.ends_stream;
        chain.links.push_back({at});
      } else if (at != last.end) {
        chain.is_damaged = true;
      }
      chain.links.back().end = page->end;
      last = *page;
    } else if (last.ends_stream) {
      chain.is_cut_off = true;
    }
    at = next;
  }
  chain.is_cut_off = chain.is_cut_off || !last.ends_stream;
  return chain;
}

}  // namespace morph::files
