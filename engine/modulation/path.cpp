#include "engine/modulation/path.hpp"

namespace morph::modulation {

Path::Path(std::span<const Point> points, bool loops, double sample_rate) : loops_(loops) {
  double seconds = 0;
  arrivals_.reserve(points.size());
  for (const Point& point : points) {
    seconds += point.seconds;
    arrivals_.push_back({point.value, seconds * sample_rate});
  }
}

void Path::start(float present, Frame now, const Mover* /*previous*/) noexcept {
  start_ = now;
  from_ = present;
  lap_ = 0;
  next_ = 0;
}

bool Path::fill(Frame first, std::span<float> values) noexcept {
  Frame elapsed = first - start_;
  for (float& value : values) value = value_at(static_cast<double>(elapsed++));
  return loops_ || next_ < arrivals_.size();
}

float Path::value_at(double elapsed) noexcept {
  const Arrival& last = arrivals_.back();
  if (loops_ && elapsed >= (lap_ + 1) * last.frame) {
    lap_ = std::floor(elapsed / last.frame);
    from_ = last.value;
    next_ = 0;
  }
  const double time = std::fmax(0, elapsed - lap_ * last.frame);
  while (next_ < arrivals_.size() && time >= arrivals_[next_].frame) ++next_;
  if (next_ == arrivals_.size()) return last.value;

  const Arrival from = next_ == 0 ? Arrival{from_, 0} : arrivals_[next_ - 1];
  const Arrival& to = arrivals_[next_];
  return from.value + (to.value - from.value) * static_cast<float>((time - from.frame) / (to.frame - from.frame));
}

}  // namespace morph::modulation
