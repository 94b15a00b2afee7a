morph_test(node SOURCES chain_test.cpp sounds_test.cpp wrong_kind_test.cpp LINK morph_node)
