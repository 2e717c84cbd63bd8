pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
# The system's first, since only that one sees Debian's modules.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(test_support STATIC unit/support.c unit/terminal.c)
target_compile_definitions(test_support PUBLIC TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_libraries(test_support PUBLIC libakalias PkgConfig::CMOCKA)

file(GLOB UNIT_TESTS CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${UNIT_TESTS})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    add_test(NAME unit.${name} COMMAND ${name})
endforeach()
target_link_options(test_equal_work PRIVATE
    LINKER:--wrap=akalias_aes_load_key,--wrap=akalias_aes_encrypt,--wrap=akalias_shake256_block
    LINKER:--wrap=alias_derive_keys)

add_subdirectory(faults)
add_subdirectory(fuzz)

# valgrind cannot run beside ASan, nor read the DWARF 5 that clang writes.
if(NOT AKALIAS_SANITIZE)
    add_executable(constant_time constant_time.c)
    target_link_libraries(constant_time PRIVATE test_support)
    target_link_options(constant_time PRIVATE LINKER:--wrap=hash_parts,--wrap=kdf_5g
                        $<$<C_COMPILER_ID:Clang>:LINKER:--strip-debug>)
    add_test(NAME constant_time COMMAND valgrind --quiet $<TARGET_FILE:constant_time>)
endif()

# The test of the promises must notice when the scheme is broken. Each mutant is the home half of
# `alias` with one change, linked ahead of the library, and must break the promise that is named.
set(ALIAS_HOME ${PROJECT_SOURCE_DIR}/src/scheme/alias/home.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ALIAS_HOME})
function(add_mutant name original replacement expected)
    file(READ ${ALIAS_HOME} sound)
    string(REPLACE "${original}" "${replacement}" mutated "${sound}")
    if(mutated STREQUAL sound)
        message(FATAL_ERROR "The mutant ${name} no longer applies to ${ALIAS_HOME}")
    endif()
    file(CONFIGURE OUTPUT ${name}.c CONTENT "${mutated}" @ONLY)
    add_executable(${name} unit/test_promises.c ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
    target_link_libraries(${name} PRIVATE test_support)
    add_test(NAME mutant.${name} COMMAND ${name})
    set_tests_properties(mutant.${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}"
                         ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
endfunction()
add_mutant(no_recovery "if (!found)" "if (!found || found != holder)" "broken: a card is locked out")
add_mutant(move_with_real_xres "decoy_spoil(context->rng, &vector->expected)" "(void)0"
           "broken: a card attached under an alias that it did not hold")
add_mutant(token_ends_alias "context->tallies.moves++"
           "if (holds->next.packed) { pool_end(context, holds->next); holds->next.packed = 0; }
            context->tallies.moves++"
           "broken: an attacker made a card stumble")

# The card core must link with nothing but its hooks.
file(GLOB CARD_HALVES ${PROJECT_SOURCE_DIR}/src/scheme/*/card.c
     ${PROJECT_SOURCE_DIR}/src/scheme/*/wire.c ${PROJECT_SOURCE_DIR}/src/card/*.c)
set(CARD_CORE base/secret base/imsi base/cmac aka/labelled aka/milenage aka/tuak aka/aka aka/sqn)
list(TRANSFORM CARD_CORE REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/\\0.c")
add_test(NAME freestanding
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/freestanding ${CMAKE_C_COMPILER}
                 ${PROJECT_SOURCE_DIR} ${CARD_CORE} ${CARD_HALVES})

set_target_properties(delay-probe desktop-card PROPERTIES EXCLUDE_FROM_ALL OFF)
file(GLOB SYSTEM_TESTS CONFIGURE_DEPENDS system/test_*.py)
foreach(source ${SYSTEM_TESTS})
    get_filename_component(name ${source} NAME_WE)
    add_test(NAME system.${name} COMMAND ${PYTHON} -B -m unittest -v ${name}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
    set_tests_properties(system.${name} PROPERTIES ENVIRONMENT AKALIAS=$<TARGET_FILE:akalias>
                         TIMEOUT 300)
endforeach()
