morph_test(web SOURCES oscquery_test.cpp LINK morph_stage morph_types morph_web nlohmann_json::nlohmann_json
           PROPERTIES RESOURCE_LOCK jack)

# These mostly wait, for a browser or for a time limit, so once is enough.
if(NOT MORPH_SANITIZE)
  target_sources(test_web PRIVATE page_test.cpp stall_test.cpp)
endif()
