#include "engine/files/spelling.hpp"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

namespace morph::files {
namespace {

// A name that is not UTF-8 stays as it is.
std::string respelled(const std::string& name, utf8proc_uint8_t* (*normalise)(const utf8proc_uint8_t*)) {
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> other(
      normalise(reinterpret_cast<const utf8proc_uint8_t*>(name.c_str())), std::free);
  return other ? reinterpret_cast<const char*>(other.get()) : name;
}

}  // namespace

std::string folded_name(const std::string& name) { return respelled(name, utf8proc_NFKC_Casefold); }

std::filesystem::path as_spelled_on_disk(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) return path;

  std::filesystem::path found;
  for (auto part = path.begin(); part != path.end(); ++part) {
    std::filesystem::path next = found / *part;
    for (const auto normalise : {utf8proc_NFC, utf8proc_NFD}) {
      if (std::filesystem::exists(next, ignored)) break;
      next = found / respelled(*part, normalise);
    }
    if (!std::filesystem::exists(next, ignored)) {
      for (; part != path.end(); ++part) found /= *part;
      break;
    }
    found = std::move(next);
  }
  return found;
}

}  // namespace morph::files
