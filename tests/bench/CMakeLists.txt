find_package(benchmark REQUIRED)
add_custom_target(benchmarks)

# morph_benchmark(NAME SOURCES ... LINK ...): ./dev bench runs every program in build/bench.
function(morph_benchmark name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(bench_${name} ${ARG_SOURCES})
  set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  target_link_libraries(bench_${name} PRIVATE benchmark::benchmark_main morph_test_support ${ARG_LINK})
  add_dependencies(benchmarks bench_${name})
endfunction()
morph_benchmark(player SOURCES player_bench.cpp LINK morph_player)
morph_benchmark(voices SOURCES voices_bench.cpp voices_support.cpp
                LINK morph_offline morph_types morph_files morph_dsp morph_string_reference PkgConfig::highway csound64)
morph_benchmark(analysis SOURCES analysis_bench.cpp voices_support.cpp LINK morph_partials morph_string morph_tone)
morph_benchmark(protocol SOURCES protocol_bench.cpp LINK morph_protocol)

morph_benchmark(body SOURCES body_bench.cpp voices_support.cpp
                LINK morph_offline morph_types morph_body morph_files PkgConfig::highway zita-convolver)
morph_benchmark(live SOURCES live_bench.cpp LINK morph_stage morph_types)
morph_benchmark(playing SOURCES playing_bench.cpp LINK morph_stage morph_types)
morph_benchmark(scale SOURCES scale_bench.cpp LINK morph_offline morph_types)
morph_benchmark(scsynth SOURCES scsynth_bench.cpp LINK morph_stage morph_types)
morph_benchmark(pbind SOURCES pbind_bench.cpp LINK morph_sclang morph_types)
morph_benchmark(web SOURCES web_bench.cpp LINK morph_stage morph_types nlohmann_json::nlohmann_json)
