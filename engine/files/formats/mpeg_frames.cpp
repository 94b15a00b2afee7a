#include "engine/files/formats/mpeg_frames.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "engine/base/error.hpp"

namespace morph::files {
namespace {

constexpr std::size_t kMostRuns = 100'000;

struct FrameHeader {
  int layer = 0;
  int sample_rate = 0;
  std::size_t channels = 0;
  bool is_mpeg1 = false;
  bool has_checksum = false;
  std::uint64_t kilobits = 0;  // Per second. 0 in the free format, where only the next header shows a frame's size.
  std::uint64_t padding = 0;   // In bytes.

  [[nodiscard]] int samples() const { return layer == 1 ? 384 : (layer == 2 || is_mpeg1 ? 1152 : 576); }

  [[nodiscard]] bool continues(const FrameHeader& other) const {
    return layer == other.layer && sample_rate == other.sample_rate && channels == other.channels &&
           (kilobits == 0) == (other.kilobits == 0);
  }
};

std::optional<FrameHeader> parse_frame_header(std::string_view bytes) {
  static constexpr std::array<std::array<std::uint16_t, 15>, 5> kKilobits{{
      {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},  // MPEG-1, by layer
      {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
      {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
      {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},  // MPEG-2 and 2.5: layer 1, then 2 and 3
      {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
  }};
  constexpr std::array kMpeg1Rates{44100, 48000, 32000};
  constexpr std::array kRateDivisors{4, 0, 2, 1};  // By version.
  if (bytes.size() < 4 || bytes[0] != '\xff') return std::nullopt;
  const std::uint64_t word = unsigned_from(bytes.substr(0, 4), true);
  const auto field = [&](int shift, int bits) { return static_cast<int>(word >> shift) & ((1 << bits) - 1); };
  const int version = field(19, 2), layer = 4 - field(17, 2), bit_rate = field(12, 4), rate = field(10, 2);
  if (field(21, 3) != 7 || version == 1 || layer == 4 || bit_rate == 15 || rate == 3) return std::nullopt;
  return FrameHeader{.layer = layer,
                     .sample_rate = kMpeg1Rates[rate] / kRateDivisors[version],
                     .channels = field(6, 2) == 3 ? 1U : 2U,
                     .is_mpeg1 = version == 3,
                     .has_checksum = field(16, 1) == 0,
                     .kilobits = kKilobits[version == 3 ? layer - 1 : std::min(layer + 2, 4)][bit_rate],
                     .padding = field(9, 1) * (layer == 1 ? 4U : 1U)};
}

// The size of the ID3v2 tag that starts with these ten bytes, or 0.
std::uint64_t id3_tag_bytes(std::string_view head) {
  if (head.size() < 10 || !head.starts_with("ID3") || head[3] < 2 || head[3] > 4) return 0;
  std::uint64_t size = 0;
  for (const char digit : head.substr(6, 4)) size = size << 7U | (digit & 0x7f);
  const bool has_footer = head[3] == 4 && (head[5] & 0x10) != 0;
  return size + (has_footer ? 20 : 10);
}

// A frame without sound, which many encoders put first. It is marked "Xing" or "Info", and LAME adds to it.
struct XingFrame {
  std::int64_t promised = 0;  // MPEG frames after this one; 0 if it does not say.
  std::int64_t delay = 0;     // Sample frames that the encoder put before the sound,
  std::int64_t padding = 0;   // and after it.
};

std::optional<XingFrame> parse_xing(const FrameHeader& header, std::string_view frame) {
  const std::size_t side_bytes = header.is_mpeg1 ? (header.channels == 2 ? 32 : 17) : (header.channels == 2 ? 17 : 9);
  std::size_t at = 4 + side_bytes;
  const auto take = [&](std::size_t count) {
    at += count;
    return at <= frame.size() ? frame.substr(at - count, count) : std::string_view();
  };
  const std::string_view mark = take(4);
  if (header.layer != 3 || (mark != "Xing" && mark != "Info")) return std::nullopt;
  if (frame.find_first_not_of('\0', 6) != 4 + side_bytes) return std::nullopt;

  XingFrame xing;
  const std::uint64_t flags = unsigned_from(take(4), true);
  if ((flags & 1U) != 0) xing.promised = static_cast<std::int64_t>(unsigned_from(take(4), true));
  if ((flags & 2U) != 0) take(4);    // The size in bytes.
  if ((flags & 4U) != 0) take(100);  // A table for seeking.
  if ((flags & 8U) != 0) take(4);    // The quality.
  if (const std::string_view lame = take(24); !lame.empty() && lame[0] != '\0') {
    const auto both = static_cast<std::int64_t>(unsigned_from(lame.substr(21), true));
    xing.delay = both >> 12;
    xing.padding = both & 0xfff;
  }
  return xing;
}

// Whether a frame keeps part of its data in the frames before it, as the first of a stream cannot.
bool reaches_back(const FrameHeader& header, std::string_view frame) {
  const std::size_t side = std::min<std::size_t>(header.has_checksum ? 6 : 4, frame.size());
  return header.layer == 3 && unsigned_from(frame.substr(side, 2), true) >> (header.is_mpeg1 ? 7U : 8U) != 0;
}

class MpegScanner {
 public:
  MpegScanner(const InputFile& file, ByteRange range) : file_(file), bytes_(file, range.end), start_(range.start) {}

  MpegContent scan(std::size_t most_streams) && {
    measure_free_format();
    Gap gap = find_frames(start_);
    const std::uint64_t leading_junk = gap.junk;
    while (gap.next && content_.streams.size() <= most_streams) gap = take_run(gap);
    end_stream();
    content_.is_cut_off = content_.is_cut_off || gap.has_torn_frame;
    content_.is_damaged = content_.is_damaged || gap.is_endless;
    content_.lacks_start = leading_junk > 0 && !starts_with_xing_;
    // A few frames deep in a file are chance, or a sound inside some other format.
    if (leading_junk > frame_bytes_ && !starts_with_xing_) return {};
    return std::move(content_);
  }

 private:
  // What lies between two runs of frames.
  struct Gap {
    std::optional<std::uint64_t> next;  // Where frames go on.
    std::uint64_t junk = 0;             // Bytes that are neither zero nor in an ID3v2 tag.
    std::optional<std::uint64_t> tag;   // Where the first tag begins.
    bool has_torn_frame = false;
    bool is_endless = false;  // The search gave up.
  };

  std::optional<FrameHeader> header_at(std::uint64_t at) {
    const auto header = parse_frame_header(bytes_.at(at, 4));
    return header && (header->kilobits > 0 || (free_bytes_ > 0 && header->continues(free_))) ? header : std::nullopt;
  }

  [[nodiscard]] std::uint64_t size_of(const FrameHeader& header) const {
    if (header.kilobits == 0) return free_bytes_ + header.padding;
    const std::uint64_t bytes = 125 * header.kilobits * header.samples() / header.sample_rate;
    return (header.layer == 1 ? bytes / 4 * 4 : bytes) + header.padding;
  }

  // Quiet samples often look like headers of the free format, so it counts only at the very start, and not in layer 1.
  void measure_free_format() {
    constexpr std::uint64_t kLeastBytes = 24, kMostBytes = 3456;
    const auto first = parse_frame_header(bytes_.at(start_, 4));
    if (!first || first->kilobits > 0 || first->layer == 1) return;
    free_ = *first;
    for (free_bytes_ = kLeastBytes; free_bytes_ <= kMostBytes; ++free_bytes_) {
      if (starts_run(start_)) return;
    }
    free_bytes_ = 0;
  }

  // One header in a few thousand bytes is chance. Several in a row, each where the last one points, are not.
  bool starts_run(std::uint64_t start) {
    const auto first = header_at(start);
    if (!first) return false;
    const int needed = first->layer == 1 ? 8 : 4;  // Layer 1 begins with sixteen ones, as samples often do.
    std::uint64_t at = start;
    for (int count = 0; count < needed; ++count) {
      const auto header = header_at(at);
      if (!header || !header->continues(*first)) {
        return count >= 2 ? at + 4 > bytes_.end() || is_tag_at(at) : start == start_ && at == bytes_.end();
      }
      at += size_of(*header);
    }
    return true;
  }

  bool is_tag_at(std::uint64_t at) {
    const std::string_view head = bytes_.at(at, 10);
    return id3_tag_bytes(head) > 0 || head.starts_with("TAG") || head.starts_with("APETAGEX");
  }

  Gap find_frames(std::uint64_t at) {
    Gap gap;
    for (std::uint64_t steps = 0; at < bytes_.end(); ++steps) {
      if (steps == kLongestSearch) {
        gap.is_endless = true;
        break;
      }
      const std::string_view head = bytes_.at(at, 10);
      if (const std::uint64_t size = id3_tag_bytes(head); size > 0) {
        gap.tag = gap.tag.value_or(at);
        at += size;
        continue;
      }
      const bool is_zero = head.starts_with('\0');
      if (starts_run(at)) {
        gap.next = at;
        break;
      }
      if (!is_zero) ++gap.junk;
      ++at;
    }
    return gap;
  }

  // Takes the frames that follow `before` with nothing between them, and returns what comes after those.
  Gap take_run(const Gap& before) {
    const Gap* gap = &before;
    for (std::uint64_t at = *before.next;; gap = nullptr) {
      const auto header = header_at(at);
      if (!header) return find_frames(at);
      const std::uint64_t end = at + size_of(*header);
      const auto following = header_at(end);
      if (end == bytes_.end() || (following && following->continues(*header))) {
        take_frame(*header, {at, end}, gap);
        at = end;
        continue;
      }
      // A frame that was cut off claims bytes that are missing, or that belong to whatever was joined on.
      Gap after = find_frames(at + 1);
      after.has_torn_frame = std::min(after.tag.value_or(bytes_.end()), after.next.value_or(bytes_.end())) < end;
      if (after.has_torn_frame) return after;
      take_frame(*header, {at, end}, gap);
      if (is_tag_at(end)) after.tag = end;
      // The cut may lie in the next frame's header.
      after.has_torn_frame = !after.next && bytes_.at(end, 1) == "\xff" && bytes_.end() - end < 4;
      return after;
    }
  }

  // `gap` is null if the frame directly follows another.
  void take_frame(const FrameHeader& header, ByteRange range, const Gap* gap) {
    const std::string_view frame = bytes_.at(range.start, range.size());
    const auto xing = parse_xing(header, frame);
    const bool is_complete = xing_.promised > 0 && count_ == xing_.promised;
    const bool begins_stream = frame_bytes_ == 0 || xing || !header.continues(first_) || (gap != nullptr && gap->tag) ||
                               (is_complete && !reaches_back(header, frame));
    if (frame_bytes_ == 0) starts_with_xing_ = xing.has_value();
    frame_bytes_ += range.size();
    if (begins_stream) {
      end_stream();
      content_.is_cut_off = content_.is_cut_off || (gap != nullptr && gap->has_torn_frame);
      first_ = header;
      xing_ = xing.value_or(XingFrame{});
      if (xing) return;
    } else if (gap != nullptr) {
      content_.is_damaged = true;
    }
    if (runs_.empty() || runs_.back().end != range.start) {
      if (++all_runs_ > kMostRuns) {
        throw Error(ErrorCode::kBadFile, "{} is damaged in over {} places; copy or export it again", file_.name(),
                    kMostRuns);
      }
      runs_.push_back(range);
    }
    runs_.back().end = range.end;
    ++count_;
  }

  void end_stream() {
    constexpr std::int64_t kDecoderDelay = 529;
    // Some encoders count the Xing frame too.
    if (count_ + 1 < xing_.promised && !content_.is_damaged) content_.is_cut_off = true;
    const std::int64_t delay = xing_.promised > 0 ? xing_.delay + kDecoderDelay : 0;
    std::int64_t end = count_ * first_.samples();
    if (count_ <= xing_.promised)
      end = std::min(end, xing_.promised * first_.samples() - xing_.padding + kDecoderDelay);
    if (end > delay) content_.streams.push_back({runs_, first_.sample_rate, first_.channels, delay, end - delay});
    runs_.clear();
    count_ = 0;
  }

  const InputFile& file_;
  ByteWindow bytes_;
  std::uint64_t start_;
  FrameHeader free_;
  std::uint64_t free_bytes_ = 0;  // Of a frame like `free_`, without padding; 0 unless the file is in the free format.
  std::uint64_t frame_bytes_ = 0;
  std::size_t all_runs_ = 0;
  bool starts_with_xing_ = false;
  MpegContent content_;

  // The stream under way.
  FrameHeader first_;
  XingFrame xing_;
  std::vector<ByteRange> runs_;
  std::int64_t count_ = 0;
};

}  // namespace

std::uint64_t skip_id3_tags(const InputFile& file) {
  ByteWindow bytes(file, file.size());
  std::uint64_t at = 0;
  while (const std::uint64_t size = id3_tag_bytes(bytes.at(at, 10))) at += size;
  return at;
}

bool has_mpeg_header_at(const InputFile& file, std::uint64_t offset) {
  return parse_frame_header(file.read(offset, 4)).has_value();
}

MpegContent find_mpeg_streams(const InputFile& file, ByteRange range, std::size_t most_streams) {
  return MpegScanner(file, range).scan(most_streams);
}

}  // namespace morph::files
