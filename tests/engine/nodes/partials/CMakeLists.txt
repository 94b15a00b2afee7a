morph_test(partials SOURCES analysis_test.cpp load_test.cpp matching_test.cpp node_test.cpp sounds.cpp
           LINK morph_partials PkgConfig::highway)
morph_expose_folder(test_partials)
