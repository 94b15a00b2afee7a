morph_test(notes
  SOURCES channels_test.cpp legato_test.cpp midi_receiver_test.cpp mpe_test.cpp one_node.cpp own_values_test.cpp
  LINK morph_server_fixture morph_types)
