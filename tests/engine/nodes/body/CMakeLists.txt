morph_test(body
  SOURCES capture_test.cpp channels_test.cpp fit_test.cpp forms_test.cpp measures.cpp modes_test.cpp node_test.cpp
          parts_test.cpp random_play_test.cpp
  LINK morph_body morph_files PkgConfig::highway)
morph_expose_folder(test_body)
