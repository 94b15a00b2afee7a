morph_library(morph_analysis
  SOURCES decay.cpp delay.cpp mel.cpp octaves.cpp onsets.cpp pitch.cpp smoothing.cpp sound_kind.cpp
          subband_centroid.cpp vibrato.cpp
  PUBLIC morph_dsp)
