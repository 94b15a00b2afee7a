morph_library(morph_modulation SOURCES curve.cpp feature.cpp follower.cpp glide.cpp lfo.cpp parameter.cpp path.cpp)
