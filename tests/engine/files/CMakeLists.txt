morph_test(files
  SOURCES audio_file_test.cpp audio_writer_test.cpp ordinary_files_test.cpp sdif_test.cpp stored_file_test.cpp
  LINK morph_files PkgConfig::sndfile)
morph_expose_folder(test_files)
