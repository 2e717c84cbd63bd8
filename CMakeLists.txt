cmake_minimum_required(VERSION 3.22)
project(akalias VERSION 0.1.0 LANGUAGES C)

option(AKALIAS_TESTS "Build the tests" OFF)
option(AKALIAS_WERROR "Treat warnings in src/ as errors" OFF)
option(AKALIAS_SANITIZE "Build with ASan and UBSan" OFF)
option(AKALIAS_FUZZ "The same, and link the fuzz targets with clang's libFuzzer" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_FLAGS_RELWITHDEBINFO "-O2 -g -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2")
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RULE_MESSAGES OFF)
set_property(GLOBAL PROPERTY RULE_MESSAGES OFF)

add_compile_options(-Wall -Wextra -fstack-protector-strong)
add_link_options(LINKER:-z,relro,-z,now)
if(AKALIAS_FUZZ)
    set(AKALIAS_SANITIZE ON)
    add_compile_options(-fsanitize=fuzzer-no-link
                        -fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/tests/fuzz/unguided)
endif()
if(AKALIAS_SANITIZE)
    add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()

set(STRICT_WARNINGS
    -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wcast-qual
    -Wwrite-strings -Wformat=2 -Wundef -Wvla -Wswitch -Wimplicit-fallthrough
    $<$<BOOL:${AKALIAS_WERROR}>:-Werror>)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET libcrypto>=3 libssl libuv libnghttp2 jansson
                  yaml-0.1 sqlite3 libpq libargon2 libmicrohttpd gnutls)
find_library(FEC_LIBRARY fec REQUIRED)

file(GLOB_RECURSE LIBRARY_SOURCES CONFIGURE_DEPENDS src/*.c)
file(GLOB PROGRAM_SOURCES CONFIGURE_DEPENDS src/cli/*.c)
list(FILTER LIBRARY_SOURCES EXCLUDE REGEX "/src/cli/[^/]*$")

add_library(libakalias STATIC ${LIBRARY_SOURCES})
set_target_properties(libakalias PROPERTIES OUTPUT_NAME akalias POSITION_INDEPENDENT_CODE ON)
target_include_directories(libakalias PUBLIC include src)
target_compile_definitions(libakalias PUBLIC _GNU_SOURCE AKALIAS_VERSION="${PROJECT_VERSION}")
target_compile_options(libakalias PRIVATE ${STRICT_WARNINGS} -fno-semantic-interposition)
target_link_libraries(libakalias PUBLIC PkgConfig::LIBRARIES ${FEC_LIBRARY} m Threads::Threads)

add_executable(akalias ${PROGRAM_SOURCES})
target_compile_options(akalias PRIVATE ${STRICT_WARNINGS})
target_link_libraries(akalias PRIVATE libakalias)
# One thread frees much of what another allocated, which is slow in glibc. ASan has its own malloc.
find_library(MIMALLOC_LIBRARY mimalloc)
if(MIMALLOC_LIBRARY AND NOT AKALIAS_SANITIZE)
    target_link_libraries(akalias PRIVATE ${MIMALLOC_LIBRARY})
endif()

add_executable(delay-probe EXCLUDE_FROM_ALL bench/delay_probe.c)
target_compile_options(delay-probe PRIVATE ${STRICT_WARNINGS})
target_link_libraries(delay-probe PRIVATE libakalias)

# The firmware example on a PC, from the same few sources as on a microcontroller.
file(STRINGS examples/firmware/sources SMALL_CARD_SOURCES)
add_executable(desktop-card EXCLUDE_FROM_ALL examples/firmware/main.c examples/firmware/desktop.c
               ${SMALL_CARD_SOURCES})
target_include_directories(desktop-card PRIVATE include src)
target_compile_definitions(desktop-card PRIVATE AKALIAS_CARD_SMALL _POSIX_C_SOURCE=200809L)
target_compile_options(desktop-card PRIVATE ${STRICT_WARNINGS})
target_link_libraries(desktop-card PRIVATE crypto)

include(packaging/install.cmake)

if(AKALIAS_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
