# The patches and classes in clients/, driving a real morphd. Pd and sclang are real too; Max is a model.

find_path(MORPH_SC_CLASS_LIBRARY Common/Core/Object.sc PATHS /usr/share /usr/local/share
          PATH_SUFFIXES SuperCollider/SCClassLibrary)

add_library(morph_sclang STATIC sclang.cpp)
morph_expose_folder(morph_sclang)
target_link_libraries(morph_sclang PUBLIC morph_stage)
target_compile_definitions(morph_sclang PRIVATE MORPH_SC_CLASS_LIBRARY="${MORPH_SC_CLASS_LIBRARY}")

# What these test is not compiled, so a sanitizer would have nothing to add.
if(NOT MORPH_SANITIZE)
  morph_test(clients SOURCES max_model.cpp max_test.cpp pd_test.cpp supercollider_test.cpp
             LINK morph_sclang morph_types nlohmann_json::nlohmann_json PROPERTIES RESOURCE_LOCK jack)
endif()
