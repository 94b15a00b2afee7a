morph_library(morph_control LIGHT
  SOURCES call.cpp caller.cpp carry_over.cpp controller.cpp dependency.cpp latecomers.cpp pending_requests.cpp
          rebuilds.cpp request.cpp schedule.cpp watches.cpp
  PUBLIC morph_host)
