morph_library(morph_analysis
  SOURCES decay.cpp delay.cpp harmonic_series.cpp long_spectrum.cpp mel.cpp note_pitch.cpp octaves.cpp onsets.cpp
          pitch.cpp smoothing.cpp sound_kind.cpp steady_partials.cpp subband_centroid.cpp vibrato.cpp
  PUBLIC morph_dsp)
