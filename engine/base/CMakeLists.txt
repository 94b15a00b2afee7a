morph_library(morph_base SOURCES error.cpp parallel.cpp progress.cpp words.cpp
  PUBLIC fmt::fmt PRIVATE PkgConfig::utf8proc Threads::Threads)
