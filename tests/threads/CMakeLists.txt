# Tests in which the control thread meets loaders or an audio thread.
morph_test(threads SOURCES loading_server.cpp order_test.cpp playing_test.cpp realtime_test.cpp waiting_test.cpp
           LINK morph_server_fixture morph_test_notes morph_types)
morph_expose_folder(test_threads)
