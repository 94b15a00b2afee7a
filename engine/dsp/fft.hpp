// Fourier transforms of a fixed size, in float or double. No other file calls FFTW.
//
// Any thread may make or destroy one, except the audio thread; each object serves one thread at a time. Plans are
// estimated, never timed, so the same input gives the same bits on every run. A transform takes no lock, and at sizes
// that are powers of two up to 16,384 it allocates nothing.
#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace morph::dsp {

template <typename T>
class RealFft {
 public:
  explicit RealFft(std::size_t size);
  ~RealFft();
  RealFft(RealFft&&) noexcept;
  RealFft& operator=(RealFft&&) noexcept;

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] std::size_t bins() const noexcept { return size_ / 2 + 1; }

  // Both pad a short input with zeros and cut a long one. The result lasts until the next call of the same function.
  std::span<std::complex<T>> forward(std::span<const T> signal) noexcept;
  // Divides by the size, so it undoes `forward`. It may be given what `forward` returned, which it leaves as it is.
  std::span<T> inverse(std::span<const std::complex<T>> spectrum) noexcept;

 private:
  struct Plans;
  std::size_t size_;
  std::unique_ptr<Plans> plans_;
};

template <typename T>
class ComplexFft {
 public:
  explicit ComplexFft(std::size_t size);
  ~ComplexFft();
  ComplexFft(ComplexFft&&) noexcept;
  ComplexFft& operator=(ComplexFft&&) noexcept;

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  // As in RealFft, except that a result lasts until the next call of either.
  std::span<std::complex<T>> forward(std::span<const std::complex<T>> signal) noexcept;
  std::span<std::complex<T>> inverse(std::span<const std::complex<T>> spectrum) noexcept;

 private:
  struct Plans;
  std::size_t size_;
  std::unique_ptr<Plans> plans_;
};

// The squared magnitude of `signal` at size / 2 + 1 even steps from 0 Hz to half the sample rate.
[[nodiscard]] std::vector<double> power_spectrum(std::span<const double> signal, std::size_t size);

// The whole linear convolution: a.size() + b.size() - 1 samples, or none if either is empty.
[[nodiscard]] std::vector<double> convolve(std::span<const double> a, std::span<const double> b);

}  // namespace morph::dsp
