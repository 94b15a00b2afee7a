morph_library(morph_cli LIGHT
  SOURCES connection.cpp console.cpp settings.cpp sources.cpp commands/model_files.cpp commands/morph_files.cpp
          commands/play.cpp commands/reference.cpp commands/remote.cpp commands/render_score.cpp
          commands/sdif_output.cpp measure/measure.cpp measure/measure_series.cpp plot/plot.cpp plot/spectra.cpp
          plot/svg.cpp
  PUBLIC morph_offline morph_files
  PRIVATE morph_analysis morph_partials morph_tone nlohmann_json::nlohmann_json)

morph_program(morphctl SOURCES main.cpp LINK morph_cli morph_types CLI11::CLI11)
target_compile_definitions(morphctl PRIVATE MORPH_VERSION="${PROJECT_VERSION}")
