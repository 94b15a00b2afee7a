#pragma once

#include "engine/node/chart.hpp"
#include "engine/node/node_type.hpp"

namespace morph::cli {

// The picture of a type that draws none of its own: the spectrum of what `play` or an impulse gives, at each stage.
[[nodiscard]] node::Chart plot_spectra(const node::NodeType& type, const node::PlotSubject& subject);

}  // namespace morph::cli
