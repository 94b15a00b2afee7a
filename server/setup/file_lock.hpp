#pragma once

#include <filesystem>

namespace morph::server {

// An flock on a file or folder, which threads and processes alike heed, and which ends with the process.
class FileLock {
 public:
  // `kind` is flock's. With LOCK_NB in it, or if `path` cannot be opened, the lock may not be held.
  FileLock(const std::filesystem::path& path, int kind);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  // False also on a file system that has no locks.
  [[nodiscard]] bool is_taken_by_another() const noexcept { return is_taken_by_another_; }

 private:
  int descriptor_;
  bool is_taken_by_another_ = false;
};

}  // namespace morph::server
