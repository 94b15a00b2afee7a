morph_test(node SOURCES chain_test.cpp sounds_test.cpp LINK morph_node)
