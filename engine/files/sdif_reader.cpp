#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <set>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/input_file.hpp"
#include "engine/files/sdif.hpp"

namespace morph::files {
namespace {

constexpr std::uint64_t kMaxSdifBytes = std::uint64_t{1} << 29;
constexpr std::size_t kMostTracks = 2'000'000;  // Each takes over ten times the memory of its least bytes in a file.
constexpr std::size_t kFrameHeaderBytes = 24;
constexpr std::size_t kMatrixHeaderBytes = 16;
constexpr std::size_t kMostSkippedTypes = 8;

bool holds_tracks(std::string_view type) { return type == "1TRC" || type == "1HRM" || type == "RBEP"; }

// Names, type declarations, stream descriptions, labels and markers: no sound is lost with them.
bool is_annotation(std::string_view type) {
  return type == "1NVT" || type == "1MRK" || type == "1TYP" || type == "1IDS" || type == "RBEL" || type == "RBEM" ||
         type == "SDIF";
}

class SdifParser {
 public:
  SdifParser(std::string_view bytes, std::string_view name) : bytes_(bytes), name_(name) {}

  SdifContent parse() && {
    read_opening();
    while (at_ < bytes_.size()) read_frame();
    end_open_notes();
    const std::string skipped = fmt::format("{}", fmt::join(skipped_types_, ", "));
    if (content_.tracks.empty()) {
      throw Error(ErrorCode::kBadFile, "{} has no sinusoidal tracks{}; export it as 1TRC, 1HRM or RBEP", name_,
                  skipped.empty() ? "" : ", only frames of type " + skipped);
    }
    if (!skipped.empty()) warn(fmt::format("frames of type {}", skipped));
    if (lacks_amplitudes_) {
      content_.warnings.push_back(fmt::format("{} has tracks with no amplitudes, which play at full scale", name_));
    }
    if (repeats_ > 0)
      warn(fmt::format("{} points that are no later than the one before them in their track", repeats_));
    return std::move(content_);
  }

 private:
  struct Matrix {
    std::string_view type;
    std::size_t width, rows, columns;
    std::uint32_t data_type;
    std::size_t values;  // Where they start.
  };

  struct OpenTrack {
    std::size_t track, last_frame;
  };

  struct Stream {
    std::size_t frames = 0;
    double seconds = 0;
    std::map<double, OpenTrack> by_index;
  };

  // Notes that have begun and not ended, by stream and index. Each gets a track with its first row.
  using Notes = std::map<std::pair<std::uint32_t, double>, std::optional<std::size_t>>;

  void warn(std::string_view what) { content_.warnings.push_back(fmt::format("{}: skipped {}", name_, what)); }

  [[nodiscard]] Error damaged(std::string_view cause) const {
    return {ErrorCode::kBadFile, "{} is a damaged SDIF file: {}, at byte {}", name_, cause, at_};
  }

  void need(std::uint64_t count, std::string_view what) const {
    if (count <= bytes_.size() - at_) return;
    throw Error(ErrorCode::kBadFile, "{} is cut off or damaged: {} at byte {} needs {} bytes, and {} are left", name_,
                what, at_, count, bytes_.size() - at_);
  }

  template <typename Word>
  [[nodiscard]] Word word(std::size_t offset) const {
    Word value = 0;
    for (const char byte : bytes_.substr(offset, sizeof(Word))) value = value << 8 | static_cast<unsigned char>(byte);
    return value;
  }

  [[nodiscard]] double real(std::size_t offset, std::size_t width) const {
    return width == 4 ? std::bit_cast<float>(word<std::uint32_t>(offset))
                      : std::bit_cast<double>(word<std::uint64_t>(offset));
  }

  void read_opening() {
    if (!bytes_.starts_with("SDIF")) throw Error(ErrorCode::kBadFile, "{} is not an SDIF file", name_);
    need(16, "the header");
    const auto version = word<std::uint32_t>(8);
    if (version != 3) {
      throw Error(ErrorCode::kBadFile, "{} is of SDIF version {}, and only version 3 can be read", name_, version);
    }
    const auto size = word<std::uint32_t>(4);
    skip(size == UINT32_MAX ? 16 : 8 + std::max<std::uint64_t>(size, 8), "the header");  // -1 stands for "not known".
  }

  void skip(std::uint64_t count, std::string_view what) {
    need(count, what);
    at_ += count;
  }

  // Loris writes frame sizes that are too small, so it is the matrices that tell where a frame ends.
  void read_frame() {
    need(kFrameHeaderBytes, "a frame's header");
    const std::string_view type = bytes_.substr(at_, 4);
    const std::size_t start = at_;
    const auto size = static_cast<std::int32_t>(word<std::uint32_t>(at_ + 4));
    const double seconds = real(at_ + 8, 8);
    const auto stream = word<std::uint32_t>(at_ + 16);
    const auto matrices = word<std::uint32_t>(at_ + 20);
    const std::string what = "a frame of type " + in_quotes(type);
    if (size > 0) need(8 + static_cast<std::uint64_t>(size), what);
    at_ += kFrameHeaderBytes;
    need(std::uint64_t{matrices} * kMatrixHeaderBytes, what);

    // The format lets any matrix appear in a frame of any type. A frame of tracks that has none ends them all.
    bool has_tracks = holds_tracks(type);
    if (has_tracks) advance(streams_[{stream, type}], seconds);
    const bool is_marker = type == "1MRK";
    const std::set<double> ending = is_marker ? begin_notes(matrices, stream, seconds) : std::set<double>();
    for (std::uint32_t i = 0; i < matrices; ++i) {
      const Matrix matrix = read_matrix();
      if (!holds_tracks(matrix.type)) continue;
      has_tracks = true;
      Stream& of_matrix = streams_[{stream, matrix.type}];
      advance(of_matrix, seconds);
      take_rows(matrix, of_matrix, is_marker ? std::optional(stream) : std::nullopt);
    }
    for (const double index : ending) end_note({stream, index}, seconds);
    if (std::isfinite(seconds)) latest_seconds_ = std::max(latest_seconds_, seconds);
    if (!has_tracks && !is_annotation(type) && skipped_types_.size() < kMostSkippedTypes) {
      skipped_types_.insert(in_quotes(type));
    }
    if (size > 0) at_ = std::max(at_, start + 8 + static_cast<std::size_t>(size));
  }

  // In 1MRK frames a 1BEG matrix lists the notes that begin, a 1TRC gives their values, and a later 1END ends them.
  // The matrices of a frame may come in any order, so this looks ahead. Returns the notes that end with the frame.
  std::set<double> begin_notes(std::uint32_t matrices, std::uint32_t stream, double seconds) {
    const std::size_t first = at_;
    std::set<double> beginning, ending;
    for (std::uint32_t i = 0; i < matrices; ++i) {
      const Matrix matrix = read_matrix();
      if (matrix.type == "1BEG") add_indices(matrix, beginning);
      if (matrix.type == "1END") add_indices(matrix, ending);
    }
    at_ = first;
    for (const double index : beginning) {
      if (end_note({stream, index}, seconds)) ending.erase(index);  // One note hands its index to the next.
      check_track_limit(notes_.size());
      notes_[{stream, index}];
    }
    return ending;
  }

  void add_indices(const Matrix& matrix, std::set<double>& indices) const {
    const bool is_real = matrix.data_type == 4 || matrix.data_type == 8;
    if (matrix.columns == 0 || (!is_real && matrix.width != 4)) return;
    for (std::size_t row = 0; row < matrix.rows; ++row) {
      const std::size_t offset = matrix.values + row * matrix.columns * matrix.width;
      const double index =
          is_real ? real(offset, matrix.width) : static_cast<std::int32_t>(word<std::uint32_t>(offset));
      if (std::isnan(index)) throw damaged("a marker's index is not a number");
      check_track_limit(indices.size());
      indices.insert(index);
    }
  }

  // Holds the note's last values until `seconds`. Returns whether there was such a note.
  bool end_note(Notes::key_type key, double seconds) {
    const auto note = notes_.extract(key);
    if (note.empty() || !note.mapped()) return !note.empty();
    if (!std::isfinite(seconds)) throw damaged("a frame's time is not a number");
    SdifTrack& track = content_.tracks[*note.mapped()];
    SdifPoint last = track.back();
    last.seconds = seconds;
    if (seconds > track.back().seconds) track.push_back(last);
    return true;
  }

  void end_open_notes() {
    const auto count = std::ranges::count_if(notes_, [](const auto& note) { return note.second.has_value(); });
    while (!notes_.empty()) end_note(notes_.begin()->first, latest_seconds_);
    if (count == 0) return;
    content_.warnings.push_back(
        fmt::format("{} has no 1END for {} of its notes, so they last until its last frame", name_, count));
  }

  void advance(Stream& stream, double seconds) const {
    if (!std::isfinite(seconds)) throw damaged("a frame's time is not a number");
    if (stream.frames > 0 && seconds < stream.seconds) {
      throw damaged(fmt::format("time runs backwards, from {:g} s to {:g} s", stream.seconds, seconds));
    }
    if (stream.frames == 0 || seconds > stream.seconds) ++stream.frames;
    stream.seconds = seconds;
  }

  Matrix read_matrix() {
    need(kMatrixHeaderBytes, "a matrix's header");
    auto data_type = word<std::uint32_t>(at_ + 4);
    if (data_type == 1 || data_type == 2) data_type *= 4;  // The codes for floats in the format's first draft.
    const Matrix matrix{.type = bytes_.substr(at_, 4),
                        .width = data_type & 0xFF,
                        .rows = word<std::uint32_t>(at_ + 8),
                        .columns = word<std::uint32_t>(at_ + 12),
                        .data_type = data_type,
                        .values = at_ + kMatrixHeaderBytes};
    const std::uint64_t count = std::uint64_t{matrix.rows} * matrix.columns;
    if (count > kMaxSdifBytes) {
      throw damaged(fmt::format("a matrix claims {} rows of {} columns", matrix.rows, matrix.columns));
    }
    skip(kMatrixHeaderBytes + (count * matrix.width + 7) / 8 * 8, "a matrix");
    return matrix;
  }

  // `marker_stream` is the stream's number if the matrix is in a 1MRK frame.
  void take_rows(const Matrix& matrix, Stream& stream, std::optional<std::uint32_t> marker_stream) {
    if (matrix.rows == 0) return;
    if (matrix.data_type != 4 && matrix.data_type != 8) {
      throw damaged(fmt::format("tracks have data type {:#x}, not 32-bit or 64-bit floats", matrix.data_type));
    }
    if (matrix.columns < 2) throw damaged("tracks have no column of frequencies");
    lacks_amplitudes_ = lacks_amplitudes_ || matrix.columns == 2;
    const bool is_loris = matrix.type == "RBEP";
    const std::size_t columns = std::min<std::size_t>(matrix.columns, is_loris ? 6 : 4);
    for (std::size_t row = 0; row < matrix.rows; ++row) {
      std::array<double, 6> values{0, 0, 1, 0, 0, 0};  // Index, Hz, amplitude, phase, bandwidth, time offset.
      for (std::size_t column = 0; column < columns; ++column) {
        values[column] = real(matrix.values + (row * matrix.columns + column) * matrix.width, matrix.width);
        if (!(std::abs(values[column]) < 1e30)) throw damaged("a track has a value that is over 1e30 or not a number");
      }
      const SdifPoint point{stream.seconds + values[5], static_cast<float>(values[1]),
                            static_cast<float>(std::abs(values[2])), static_cast<float>(values[3]),
                            static_cast<float>(std::clamp(values[4], 0.0, 1.0))};
      const auto note = marker_stream ? notes_.find({*marker_stream, values[0]}) : notes_.end();
      if (note == notes_.end()) {
        add_point(point, track_of(values[0], stream, is_loris));
      } else {
        if (!note->second) note->second = new_track();
        add_point(point, *note->second);
      }
    }
  }

  // An index that misses a frame is free for a new track, except in RBEP, whose frames hold only what changes.
  std::size_t track_of(double index, Stream& stream, bool may_miss_frames) {
    const auto [entry, is_new] = stream.by_index.try_emplace(index);
    OpenTrack& open = entry->second;
    if (is_new || (!may_miss_frames && open.last_frame + 1 < stream.frames)) open.track = new_track();
    open.last_frame = stream.frames;
    return open.track;
  }

  std::size_t new_track() {
    check_track_limit(content_.tracks.size());
    content_.tracks.emplace_back();
    return content_.tracks.size() - 1;
  }

  void check_track_limit(std::size_t count) const {
    if (count < kMostTracks) return;
    throw Error(ErrorCode::kLimit, "the limit for an SDIF file is {} tracks, and {} has more; export a shorter part",
                kMostTracks, name_);
  }

  void add_point(const SdifPoint& point, std::size_t track_number) {
    SdifTrack& track = content_.tracks[track_number];
    if (!track.empty() && point.seconds <= track.back().seconds) {
      ++repeats_;
    } else {
      track.push_back(point);
    }
  }

  std::string_view bytes_, name_;
  std::size_t at_ = 0;
  std::map<std::pair<std::uint32_t, std::string_view>, Stream> streams_;
  Notes notes_;
  double latest_seconds_ = 0;
  std::set<std::string> skipped_types_;
  std::size_t repeats_ = 0;
  bool lacks_amplitudes_ = false;
  SdifContent content_;
};

}  // namespace

bool is_sdif(const std::filesystem::path& path) { return InputFile(path).read(0, 4) == "SDIF"; }

SdifContent parse_sdif(std::string_view bytes, std::string_view name) { return SdifParser(bytes, name).parse(); }

SdifContent read_sdif(const std::filesystem::path& path) {
  const InputFile file(path);
  if (file.size() > kMaxSdifBytes) {
    throw Error(ErrorCode::kLimit, "the limit for an SDIF file is {} MiB, and {} has {} MiB", kMaxSdifBytes >> 20,
                file.name(), file.size() >> 20);
  }
  return parse_sdif(file.read(0, file.size()), file.name());
}

}  // namespace morph::files
