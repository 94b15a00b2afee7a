morph_library(morph_setup LIGHT
  SOURCES autosave_claim.cpp config.cpp dry_run.cpp file_lock.cpp network.cpp scene_draft.cpp scene_switcher.cpp
          scene_text.cpp script.cpp state_folder.cpp yaml_builder.cpp yaml_tree.cpp
  PUBLIC morph_commands
  PRIVATE morph_files yaml-cpp)
