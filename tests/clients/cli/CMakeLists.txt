morph_test(audio_files SOURCES audio_files_test.cpp LINK morph_cli morph_types)
morph_test(measure SOURCES measure_test.cpp LINK morph_cli morph_test_notes morph_types)
morph_test(partials_output SOURCES partials_output_test.cpp LINK morph_cli morph_types)
morph_test(morph_channels SOURCES morph_channels_test.cpp LINK morph_cli morph_types)
