morph_library(morph_instruments
  SOURCES fingerprint.cpp folder.cpp format.cpp general_midi.cpp measurement.cpp note_names.cpp sfz.cpp sfz_paths.cpp
          sfz_regions.cpp sfz_text.cpp soundfont.cpp soundfont_player.cpp take_keys.cpp take_velocities.cpp
  PUBLIC morph_files
  PRIVATE morph_analysis PkgConfig::fluidsynth)
