# What cmake --install lays out, and the Debian package of the same files.

include(GNUInstallDirs)
set(source ${PROJECT_SOURCE_DIR})
set(data ${CMAKE_INSTALL_DATADIR}/morphd)

install(TARGETS morphd morphctl)
install(DIRECTORY ${source}/configs DESTINATION ${data})
install(DIRECTORY ${source}/clients/max ${source}/clients/pd ${source}/clients/supercollider ${source}/clients/tidal
        DESTINATION ${data}/clients)
install(DIRECTORY ${source}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${source}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

install(FILES ${source}/systemd/sysusers.conf DESTINATION lib/sysusers.d RENAME morphd.conf)
install(FILES ${source}/systemd/morphd.preset DESTINATION lib/systemd/system-preset RENAME 50-morphd.preset)
install(FILES ${source}/systemd/morphd.preset DESTINATION lib/systemd/user-preset RENAME 50-morphd.preset)
configure_file(at_install.cmake.in at_install.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/at_install.cmake)

add_subdirectory(man)

# A package names whoever built it, if they say who they are in Debian's usual way.
if(DEFINED ENV{DEBFULLNAME} AND DEFINED ENV{DEBEMAIL})
  set(CPACK_PACKAGE_CONTACT "$ENV{DEBFULLNAME} <$ENV{DEBEMAIL}>")
else()
  set(CPACK_PACKAGE_CONTACT "none (local build)")
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PACKAGE_DESCRIPTION "morphd morphs instrument bodies, physical strings and recorded notes while they
play, and is driven over OSC, MIDI or from a browser. morphctl talks to it, and
does the same work from file to file.

The systemd units are installed but not enabled.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "fluidr3mono-gm-soundfont | fluid-soundfont-gm, procps, systemd | systemd-standalone-sysusers | systemd-sysusers")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "jackd2 | pipewire-jack")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "puredata, supercollider")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles postinst postrm prerm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/debian/)
include(CPack)
