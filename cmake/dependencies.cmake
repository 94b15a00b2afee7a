# Every library comes from the system. ./dev lists the Debian packages.

find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(yaml-cpp REQUIRED)

find_package(PkgConfig REQUIRED)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(fluidsynth REQUIRED IMPORTED_TARGET fluidsynth>=2.2)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(jack REQUIRED IMPORTED_TARGET jack)
pkg_check_modules(liblo REQUIRED IMPORTED_TARGET liblo)
pkg_check_modules(mpg123 REQUIRED IMPORTED_TARGET libmpg123>=1.27)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)

# Kernels keep vectors in arrays, which vectors of unknown size do not allow. Processors with SVE have NEON too.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64|riscv")
  target_compile_definitions(PkgConfig::highway INTERFACE
    "HWY_DISABLED_TARGETS=(HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)")
endif()
