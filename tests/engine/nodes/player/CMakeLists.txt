morph_test(player SOURCES player_test.cpp LINK morph_player)
