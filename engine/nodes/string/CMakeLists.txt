morph_library(morph_string
  SOURCES string_type.cpp model/built_in.cpp model/even_table.cpp model/fields.cpp model/model_file.cpp
          model/string_model.cpp model/string_morph.cpp realtime/hammer.cpp realtime/keyboard.cpp realtime/plate.cpp
          realtime/soundboard.cpp realtime/string_node.cpp realtime/string_voice.cpp
  KERNELS realtime/plate_modes.cpp realtime/plate_response.cpp realtime/string_modes.cpp
  PUBLIC morph_analysis morph_node
  PRIVATE yaml-cpp)
