# A thin front for CMake. Each target installs the Debian packages that it needs.
BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell nproc)
CONFIGURE = cmake -S . -B $(BUILD) --log-level=WARNING $(CMAKE_FLAGS)
COMPILE = cmake --build $(BUILD) --parallel $(JOBS)
MAKEFLAGS += --no-print-directory

.PHONY: all install deb demo test fuzz prove firmware bench report format clean

all:
	@scripts/install-packages build
	@$(CONFIGURE) >/dev/null
	@$(COMPILE) --target akalias

install:
	@scripts/install-packages build
	@$(CONFIGURE) -DCMAKE_INSTALL_PREFIX="$(abspath $(PREFIX))" >/dev/null
	@$(COMPILE) --target installable
	@DESTDIR="$(DESTDIR)" cmake --install $(BUILD)

deb:
	@scripts/install-packages build deb
	@mkdir -p $(BUILD)
	@dh_clean && DEB_RULES_REQUIRES_ROOT=no debian/rules binary BUILD=$(BUILD) DEBS=$(BUILD); \
		status=$$?; dh_clean; exit $$status

demo: all
	@examples/demo $(BUILD)/akalias

test:
	@scripts/install-packages build test
	@$(CONFIGURE) -DAKALIAS_TESTS=ON >/dev/null
	@$(COMPILE)
	@ctest --test-dir $(BUILD) --parallel $$(($(JOBS) * 2)) --output-on-failure

fuzz: SECONDS ?= 60
fuzz:
	@scripts/install-packages build fuzz
	@cmake -S . -B $(BUILD)/fuzz --log-level=WARNING -DCMAKE_C_COMPILER=clang -DAKALIAS_TESTS=ON \
		-DAKALIAS_FUZZ=ON >/dev/null
	@cmake --build $(BUILD)/fuzz --parallel $(JOBS) --target fuzzer fuzz-replay
	@scripts/fuzz $(BUILD)/fuzz $(SECONDS) $(TARGET)

prove:
	@models/run-proverif

firmware:
	@scripts/install-packages firmware
	@scripts/build-firmware $(BUILD)/firmware

bench: all
	@scripts/install-packages bench
	@$(COMPILE) --target delay-probe
	@bench/run $(BUILD) $(PARTS)

report: all
	@$(BUILD)/akalias lab report -o $(BUILD)/report

format:
	@scripts/install-packages checks
	@git ls-files -co --exclude-standard '*.[ch]' | xargs clang-format -i

clean:
	rm -rf $(BUILD)
