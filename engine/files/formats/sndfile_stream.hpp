// For this folder's own use.
#pragma once

#include <sndfile.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>

namespace morph::files {

struct SndfileHandle {
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file{nullptr, sf_close};
  std::string failure;  // Why there is no `file`.
};

// Bytes that libsndfile reads or writes through us, so that it never opens a path or guesses from a file's name, and
// no failure of the disk gets lost in it.
struct SndfileStream {
  virtual ~SndfileStream() = default;

  // Both work at `offset` and return how many bytes they moved.
  virtual sf_count_t read(std::span<char> /*bytes*/) noexcept { return 0; }
  virtual sf_count_t write(std::string_view /*bytes*/) noexcept { return 0; }

  // The handle must not outlive the stream.
  SndfileHandle open(int mode, SF_INFO& info) {
    SF_VIRTUAL_IO io{
        .get_filelen = [](void* self) { return of(self).length; },
        .seek = [](sf_count_t distance, int origin, void* self) { return of(self).seek(distance, origin); },
        .read =
            [](void* bytes, sf_count_t count, void* self) {
              return of(self).advance(of(self).read({static_cast<char*>(bytes), static_cast<std::size_t>(count)}));
            },
        .write =
            [](const void* bytes, sf_count_t count, void* self) {
              return of(self).advance(
                  of(self).write({static_cast<const char*>(bytes), static_cast<std::size_t>(count)}));
            },
        .tell = [](void* self) { return of(self).offset; }};

    // libsndfile keeps the outcome of opening in a global.
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    SndfileHandle handle;
    handle.file.reset(sf_open_virtual(&io, mode, &info, this));
    if (!handle.file) handle.failure = sf_strerror(nullptr);
    return handle;
  }

  sf_count_t offset = 0;
  sf_count_t length = 0;

 private:
  static SndfileStream& of(void* self) noexcept { return *static_cast<SndfileStream*>(self); }

  sf_count_t seek(sf_count_t distance, int origin) noexcept {
    const sf_count_t base = origin == SEEK_SET ? 0 : (origin == SEEK_CUR ? offset : length);
    if (distance < -base || distance > SF_COUNT_MAX / 2 - base) return -1;
    return offset = base + distance;
  }

  sf_count_t advance(sf_count_t count) noexcept {
    offset += count;
    if (count > 0) length = std::max(length, offset);
    return count;
  }
};

}  // namespace morph::files
