# All the targets are in one program, which keeps linking short.
file(STRINGS targets.def FUZZ_TARGETS REGEX "^TARGET")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS targets.def)
list(TRANSFORM FUZZ_TARGETS REPLACE "TARGET\\((.*)\\)" "\\1")
list(TRANSFORM FUZZ_TARGETS APPEND .c OUTPUT_VARIABLE FUZZ_SOURCES)

add_library(fuzz_targets STATIC fuzz.c scene.c engine.c ${FUZZ_SOURCES})
target_link_libraries(fuzz_targets PUBLIC test_support)
target_link_options(fuzz_targets INTERFACE LINKER:--wrap=file_read)

add_executable(fuzz-replay replay.c)
target_link_libraries(fuzz-replay PRIVATE fuzz_targets)
foreach(name ${FUZZ_TARGETS})
    file(GLOB found CONFIGURE_DEPENDS found/${name}-*)
    add_test(NAME fuzz.${name}
             COMMAND fuzz-replay ${name} ${CMAKE_CURRENT_SOURCE_DIR}/corpus/${name} ${found})
endforeach()

if(AKALIAS_FUZZ)
    add_executable(fuzzer engine.c)
    target_link_libraries(fuzzer PRIVATE fuzz_targets)
    target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
