# Node types that use what no real type does yet, in a server of their own.
foreach(type blender organ)
  add_library(morph_${type} STATIC ${type}.cpp)
  target_link_libraries(morph_${type} PUBLIC morph_node)
  morph_optimise_lightly(morph_${type})
endforeach()
morph_type_list(morph_test_types blender organ)

morph_test(contracts SOURCES held_notes_test.cpp signals_test.cpp values_test.cpp
           LINK morph_server_fixture morph_cli morph_test_types)

morph_test(latency SOURCES latency_test.cpp LINK morph_stage morph_live morph_test_types PROPERTIES RESOURCE_LOCK jack)
