#include "server/setup/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

namespace morph::server {

FileLock::FileLock(const std::filesystem::path& path, int kind)
    : descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  while (descriptor_ >= 0 && ::flock(descriptor_, kind) != 0) {
    is_taken_by_another_ = errno == EWOULDBLOCK;
    if (errno != EINTR) break;
  }
}

FileLock::~FileLock() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

}  // namespace morph::server
