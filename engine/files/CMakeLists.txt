morph_library(morph_files
  SOURCES archive.cpp atomic_write.cpp audio_file.cpp audio_writer.cpp decoder.cpp input_file.cpp mono_recording.cpp
          recording.cpp resampler.cpp sampler_chunk.cpp sdif_reader.cpp sdif_writer.cpp spelling.cpp text_file.cpp
          formats/audio_header.cpp formats/audio_parts.cpp formats/foreign_format.cpp formats/mpeg_decoder.cpp
          formats/mpeg_frames.cpp formats/ogg_pages.cpp formats/output_format.cpp formats/sndfile_decoder.cpp
  PUBLIC morph_base
  PRIVATE Boost::boost PkgConfig::mpg123 PkgConfig::sndfile PkgConfig::soxr PkgConfig::utf8proc)
