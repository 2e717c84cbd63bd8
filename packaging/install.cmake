# What `make install` puts where.
unset(CMAKE_INSTALL_LIBDIR CACHE) # it depends on the prefix, which may have changed
include(GNUInstallDirs)

# Only what include/akalias declares is exported, so that no other name can clash with a user's.
add_library(shared SHARED src/home/library.c src/card/firmware.c)
set_target_properties(shared PROPERTIES OUTPUT_NAME akalias VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(shared PRIVATE libakalias)
target_link_options(shared PRIVATE LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map
                    LINKER:--as-needed LINKER:-z,nodelete)

add_custom_command(OUTPUT akalias.1 akalias.yaml.5 DEPENDS akalias
                   COMMAND akalias manual > akalias.1
                   COMMAND akalias manual akalias.yaml > akalias.yaml.5)
add_custom_target(installable DEPENDS akalias.1 akalias.yaml.5 shared)
configure_file(packaging/akalias.pc.in akalias.pc @ONLY)
configure_file(packaging/akalias.service.in akalias.service @ONLY)

install(TARGETS akalias shared)
install(DIRECTORY include/akalias TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/akalias.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${PROJECT_BINARY_DIR}/akalias.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/akalias.yaml.5 DESTINATION ${CMAKE_INSTALL_MANDIR}/man5)
install(FILES ${PROJECT_BINARY_DIR}/akalias.service DESTINATION lib/systemd/system)
install(FILES packaging/akalias.sysusers DESTINATION lib/sysusers.d RENAME akalias.conf)
install(FILES packaging/akalias.tmpfiles DESTINATION lib/tmpfiles.d RENAME akalias.conf)
install(FILES packaging/akalias.bash DESTINATION share/bash-completion/completions RENAME akalias)
install(FILES packaging/akalias.zsh DESTINATION share/zsh/site-functions RENAME _akalias)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES examples/keys.csv examples/library.c DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(PROGRAMS examples/demo DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
