morph_test(node SOURCES voices_test.cpp LINK morph_node)
