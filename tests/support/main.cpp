#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include <cstdlib>

// libsndfile 1.2 loses 6 kB each time that it fails to open a Vorbis stream, and gives no handle to free that by.
extern "C" const char* __lsan_default_suppressions() { return "leak:vorbis_info_init\n"; }

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=1", /*replace=*/0);  // Property tests draw the same cases on every run.
  return Catch::Session().run(argc, argv);
}
