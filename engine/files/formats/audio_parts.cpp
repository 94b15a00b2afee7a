#include "engine/files/formats/audio_parts.hpp"

#include <algorithm>
#include <array>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/formats/foreign_format.hpp"
#include "engine/files/formats/ogg_pages.hpp"

namespace morph::files {
namespace {

constexpr std::size_t kMostParts = 2000;

void check_part_count(const InputFile& file, std::size_t count) {
  if (count <= kMostParts) return;
  throw Error(ErrorCode::kLimit, "{} is joined from more than the limit of {} streams; convert it to WAV or FLAC",
              file.name(), kMostParts);
}

// FLAC does not say where it ends. A stream begins with its mark and then a block of 34 bytes, which may be the last.
std::vector<ByteRange> find_flac_streams(const InputFile& file, ByteRange range) {
  constexpr std::uint64_t kPiece = 1 << 16, kMarkBytes = 8, kLongestScan = std::uint64_t{1} << 30;
  std::vector<ByteRange> streams{range};
  const std::uint64_t end = std::min(range.end, range.start + kLongestScan);
  for (std::uint64_t start = range.start + 1; start < end && streams.size() <= kMostParts; start += kPiece) {
    const std::string piece = file.read(start, kPiece + kMarkBytes);
    for (std::size_t at = piece.find("fLaC"); at < kPiece; at = piece.find("fLaC", at + 1)) {
      if ((unsigned_from(std::string_view(piece).substr(at + 4, 4), true) & 0x7fff'ffffU) != 34) continue;
      streams.back().end = start + at;
      streams.push_back({start + at, range.end});
    }
  }
  return streams;
}

// A WAV or AIFF states its size, and another may begin right after it. Any other content is taken as one file.
std::vector<ByteRange> find_riff_or_aiff_files(const InputFile& file, ByteRange range) {
  const std::string first = file.read(range.start, 12);
  std::vector<ByteRange> all{range};
  if (first.size() < 12 || (!first.starts_with("RIFF") && !first.starts_with("FORM"))) return all;
  while (all.size() <= kMostParts) {
    const std::uint64_t size = unsigned_from(file.read(all.back().start + 4, 4), first.starts_with("FORM"));
    std::uint64_t next = all.back().start + 8 + size;
    if (file.read(next, 1) == std::string(1, '\0')) ++next;  // An odd size may be padded.
    const std::string head = file.read(next, 12);
    if (head.size() < 12 || head.compare(0, 4, first, 0, 4) != 0 || head.compare(8, 3, first, 8, 3) != 0) break;
    all.back().end = next;
    all.push_back({next, range.end});
  }
  return all;
}

class PartFinder {
 public:
  explicit PartFinder(const InputFile& file)
      : file_(file), rest_{std::min(skip_id3_tags(file), file.size()), file.size()} {}

  AudioParts find() && {
    if (file_.size() == 0) throw Error(ErrorCode::kBadFile, "{} is empty", file_.name());
    const std::string mark = file_.read(rest_.start, 4);
    if (has_mpeg_header_at(file_, rest_.start)) {
      add_mpeg(rest_);
    } else if (mark == "OggS") {
      add_ogg();
    } else if (is_container(mark)) {
      add_containers(mark == "fLaC" ? find_flac_streams(file_, rest_) : find_riff_or_aiff_files(file_, rest_));
    } else if (!add_with_sndfile(rest_, {})) {
      refuse_foreign_format(file_);  // First, since a video may have MPEG frames in it.
      add_mpeg(rest_);
    }
    if (parts_.all.empty()) refuse(mark);
    return std::move(parts_);
  }

 private:
  static bool is_container(std::string_view mark) {
    constexpr std::array kMarks{"RIFF", "RIFX", "RF64", "FORM", "fLaC", "OggS", "caff", "riff", ".snd"};
    return std::ranges::find(kMarks, mark) != kMarks.end();
  }

  void add_mpeg(ByteRange range) {
    MpegContent content = find_mpeg_streams(file_, range, kMostParts);
    check_part_count(file_, parts_.all.size() + content.streams.size());
    parts_.lacks_start = parts_.lacks_start || content.lacks_start;
    parts_.is_cut_off = parts_.is_cut_off || content.is_cut_off;
    parts_.is_damaged = parts_.is_damaged || content.is_damaged;
    for (MpegStream& stream : content.streams) {
      const PartFormat format{stream.sample_rate, stream.channels, stream.frames};
      parts_.all.push_back({format, [&file = file_, own = std::move(stream)] { return open_with_mpg123(file, own); }});
    }
    if (failure_.empty()) failure_ = "no MPEG frames were found";
  }

  void add_ogg() {
    const OggChain chain = find_ogg_links(file_, rest_.start, kMostParts);
    check_part_count(file_, chain.links.size());
    parts_.is_cut_off = chain.is_cut_off;
    parts_.is_damaged = chain.is_damaged;
    for (const ByteRange link : chain.links) {
      if (!add_with_sndfile(link, {}) && !chain.is_cut_off) parts_.is_damaged = true;
    }
  }

  void add_containers(const std::vector<ByteRange>& ranges) {
    check_part_count(file_, ranges.size());
    for (const ByteRange range : ranges) {
      const HeaderFindings header = inspect_audio_header(file_, range.start);
      parts_.is_cut_off = parts_.is_cut_off || header.is_cut_off;
      if (header.mpeg) {
        add_mpeg({header.mpeg->start, std::clamp(range.end, header.mpeg->start, header.mpeg->end)});
      } else if (!add_with_sndfile(range, header.patch)) {
        parts_.is_damaged = true;
      }
    }
  }

  // Returns whether libsndfile knows the format.
  bool add_with_sndfile(ByteRange range, const HeaderPatch& patch) {
    const OpenedPart opened = open_with_sndfile(file_, range, patch);
    if (!opened.decoder) {
      failure_ = opened.failure;
      return false;
    }
    const PartFormat format = opened.decoder->format();
    has_header_ = true;
    if (format.frames.value_or(1) <= 0) return true;
    const auto open = [&file = file_, range, patch, format] {
      auto decoder = open_with_sndfile(file, range, patch).decoder;
      if (decoder && decoder->format().channels == format.channels) return decoder;
      throw Error(ErrorCode::kBadFile, "{} changed while it was being read", file.name());
    };
    parts_.all.push_back({format, open});
    return true;
  }

  [[noreturn]] void refuse(std::string_view mark) const {
    refuse_foreign_format(file_);
    if (parts_.is_cut_off) {
      throw Error(ErrorCode::kBadFile, "{} is cut off, and none of what is left can be played; copy or export it again",
                  file_.name());
    }
    if (has_header_) throw Error(ErrorCode::kBadFile, "{} is empty: it has a header but no audio frames", file_.name());
    if (is_container(mark) || rest_.start > 0 || mark.starts_with("\xff\xfb")) {
      throw Error(ErrorCode::kBadFile, "{} is cut off, damaged or in an unknown encoding ({}); export it again as WAV",
                  file_.name(), printable(failure_));
    }
    throw Error(ErrorCode::kBadFile,
                "{} has no header of a known audio format; save it as WAV, AIFF, FLAC, Ogg or MP3. If it is raw, "
                "headerless samples, import it into an audio editor with its sample rate and encoding first",
                file_.name());
  }

  const InputFile& file_;
  ByteRange rest_;  // What follows the leading tags.
  AudioParts parts_;
  bool has_header_ = false;
  std::string failure_;
};

}  // namespace

AudioParts find_audio_parts(const InputFile& file) { return PartFinder(file).find(); }

}  // namespace morph::files
