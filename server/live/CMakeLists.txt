morph_library(morph_live LIGHT
  SOURCES clocks.cpp jack_client.cpp jack_supervisor.cpp live_driver.cpp log.cpp patchbay.cpp server.cpp sockets.cpp
          systemd_notifier.cpp
  PUBLIC morph_setup
  PRIVATE morph_web PkgConfig::jack PkgConfig::systemd spdlog::spdlog)
