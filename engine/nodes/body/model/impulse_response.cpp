#include "engine/nodes/body/model/impulse_response.hpp"

#include "engine/dsp/flush_denormals.hpp"
#include "engine/nodes/body/parameters.hpp"
#include "engine/nodes/body/realtime/body_node.hpp"

namespace morph::body {

std::vector<float> default_settings() {
  std::vector<float> settings;
  settings.reserve(kParameters.size());
  for (const node::ParameterSpec& parameter : kParameters) settings.push_back(parameter.initial);
  return settings;
}

std::vector<double> impulse_response(const std::vector<const BodyModel*>& bodies, std::vector<float> settings) {
  constexpr auto kLongest = static_cast<std::size_t>(5 * kReferenceRate);
  if (settings.empty()) settings = default_settings();
  const std::vector<float> positions = node::Chain::even_positions(bodies.size());
  const node::Chain chain(positions);
  BodyNode node(fit_chain(bodies, kReferenceRate, static_cast<std::size_t>(settings[kGlidingModes])), positions);
  std::vector<modulation::Signal> signals;
  signals.reserve(settings.size());
  for (const float& value : settings) signals.push_back({.values = &value});

  const dsp::FlushDenormals flush;
  std::vector<double> response;
  std::array<float, kMaxSlice> input{1};
  do {
    std::array<float, kMaxSlice> output{};
    node.process({static_cast<Frame>(response.size()), kMaxSlice, input, {output}, signals, chain});
    response.insert(response.end(), output.begin(), output.end());
    input[0] = 0;
  } while (node.is_sounding() && response.size() < kLongest);
  return response;
}

}  // namespace morph::body
