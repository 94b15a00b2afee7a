morph_library(morph_files
  SOURCES archive.cpp atomic_write.cpp audio_file.cpp audio_header.cpp decoder.cpp input_file.cpp mono_recording.cpp
          recording.cpp resampler.cpp sdif_reader.cpp sdif_writer.cpp spelling.cpp text_file.cpp wav_writer.cpp
  PUBLIC morph_base
  PRIVATE Boost::boost PkgConfig::sndfile PkgConfig::soxr PkgConfig::utf8proc)
