#include "engine/instruments/fingerprint.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

namespace morph::instruments {

std::string fingerprint_of(const std::filesystem::path& file) {
  std::error_code ignored;
  const std::string path = std::filesystem::weakly_canonical(file, ignored);
  struct stat status {};
  if (::stat(file.c_str(), &status) != 0) return fmt::format("{} missing\n", path);
  // The time of the last change of status, which unlike that of the content cannot be carried over by a copy.
  return fmt::format("{} {} {}.{:09}\n", path, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
}

}  // namespace morph::instruments
