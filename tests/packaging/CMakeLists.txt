# A sanitizer makes system calls and needs libraries that the installed programs do not.
if(NOT MORPH_SANITIZE)
  morph_test(packaging SOURCES install_test.cpp sandbox_test.cpp LINK morph_stage morph_types PROPERTIES RESOURCE_LOCK jack)
  morph_expose_folder(test_packaging)
  add_dependencies(test_packaging man_pages)
  target_compile_definitions(test_packaging PRIVATE MORPH_BINARY_DIR="${PROJECT_BINARY_DIR}")
endif()
