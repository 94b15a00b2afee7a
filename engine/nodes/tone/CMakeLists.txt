morph_library(morph_tone
  SOURCES plot.cpp tone_type.cpp analysis/analysis.cpp analysis/bell.cpp analysis/bell_tracks.cpp
          analysis/descriptors.cpp analysis/layout.cpp analysis/load.cpp analysis/partial_tracks.cpp
          analysis/residual.cpp analysis/timing.cpp analysis/true_envelope.cpp even/audition.cpp even/corrective_eq.cpp
          even/even_path.cpp even/excitation.cpp even/hearing.cpp even/least_squares.cpp
          instrument/instrument_analysis.cpp instrument/instrument_file.cpp instrument/instrument_model.cpp
          instrument/key_map.cpp instrument/levelling.cpp instrument/packed_tone.cpp instrument/timbre.cpp
          model/built_in.cpp model/envelope_form.cpp model/source.cpp model/tone_file.cpp model/tone_model.cpp
          model/vibrato.cpp realtime/morph.cpp realtime/noise.cpp realtime/noise_field.cpp realtime/note_clock.cpp
          realtime/note_spectrum.cpp realtime/tone_node.cpp realtime/voice.cpp
  KERNELS analysis/heterodyne.cpp realtime/spectrum.cpp
  PUBLIC morph_analysis morph_node)
