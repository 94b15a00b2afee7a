morph_library(morph_files
  SOURCES archive.cpp atomic_write.cpp audio_file.cpp audio_header.cpp audio_parts.cpp audio_writer.cpp decoder.cpp
          foreign_format.cpp input_file.cpp mono_recording.cpp mpeg_decoder.cpp mpeg_frames.cpp ogg_pages.cpp
          output_format.cpp recording.cpp resampler.cpp sdif_reader.cpp sdif_writer.cpp sndfile_decoder.cpp spelling.cpp
          text_file.cpp
  PUBLIC morph_base
  PRIVATE Boost::boost PkgConfig::mpg123 PkgConfig::sndfile PkgConfig::soxr PkgConfig::utf8proc)
