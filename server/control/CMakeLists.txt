morph_library(morph_control LIGHT
  SOURCES call.cpp controller.cpp pending_requests.cpp request.cpp watches.cpp
  PUBLIC morph_host)
