# The front door. Each target first installs what it needs and the machine lacks; CMake does the building.

MAKEFLAGS += --no-print-directory
export CMAKE_GENERATOR ?= Ninja

CHECKED := build/sanitize
# A job in the background ignores Ctrl-C, and the tests of signals must not inherit that.
PYTEST = env --default-signal=INT,QUIT DRIVE402_PROGRAM="$$PWD"/$(CHECKED)/drive402 \
    scripts/rust.sh .venv/bin/python -m pytest -n 2
CTEST = ctest --test-dir $(CHECKED) --parallel 2 --output-on-failure --no-tests=error

.PHONY: all demo deb test quick fuzz soak lint format cortex-m firmware vcan bench docs clean configure-checked checked
.NOTPARALLEL:

all:
	@scripts/install.sh build
	@cmake -S . -B build --log-level=WARNING >/dev/null
	@cmake --build build

demo:
	@scripts/install.sh demo
	@$(MAKE) all
	build/drive402 run cd300e --web -- sh -c '.venv/bin/python examples/move_servo.py && if [ -t 0 ]; then \
	    printf "Now move it yourself, at %s\nEnter stops the drive. " "$$DRIVE402_URL"; read -r _; fi'

deb:
	@scripts/install.sh deb
	@packaging/deb.sh build/deb

configure-checked:
	@cmake -S . -B $(CHECKED) -DDRIVE402_TESTS=ON -DDRIVE402_SANITIZE=ON -DDRIVE402_WERROR=ON >/dev/null

checked:
	@scripts/install.sh test
	@$(MAKE) configure-checked
	@cmake --build $(CHECKED)
	@$(MAKE) firmware

# The tests run in a network with no way out, so the crates are fetched and built first.
test: checked all
	scripts/rust.sh cargo build --quiet --locked --manifest-path tests/masters/ethercrab/Cargo.toml
	$(CTEST)
	$(PYTEST)

quick: checked
	$(CTEST)
	$(PYTEST) -m 'not slow and not realtime' --exitfirst

# FUZZ_SECONDS=600 gives each target that long, and FUZZ_TARGETS="web import" chooses among them.
fuzz:
	@scripts/install.sh fuzz
	@CC=clang cmake -S . -B build/fuzz -DDRIVE402_FUZZ=ON -DDRIVE402_SANITIZE=ON -DDRIVE402_WERROR=ON >/dev/null
	@cmake --build build/fuzz --target fuzzers
	FUZZ_SECONDS=$(FUZZ_SECONDS) scripts/fuzz.sh build/fuzz $(FUZZ_TARGETS)

soak: all
	@scripts/install.sh test
	@cmake -S . -B build/soak -DDRIVE402_TESTS=ON --log-level=WARNING >/dev/null
	@cmake --build build/soak --target soak
	build/soak/soak all 4500
	build/soak/soak cd300e 86400

lint:
	@scripts/install.sh lint
	@$(MAKE) configure-checked
	@scripts/lint.sh check $(CHECKED)

format:
	@scripts/install.sh lint
	@scripts/lint.sh format

cortex-m:
	@scripts/install.sh cortex-m
	@scripts/cortex_m.sh build/cortex-m $(sort $(shell find drive models -name '*.c'))

vcan: all
	@scripts/install.sh vcan
	scripts/vcan.sh build/drive402 build/vcan

bench: all firmware
	@scripts/install.sh test bench
	.venv/bin/python bench/speed.py build/drive402
	.venv/bin/python bench/sdo_answer.py build/drive402
	.venv/bin/python bench/identification.py
	.venv/bin/python bench/import_scaling.py build/drive402
	.venv/bin/python bench/firmware.py build/drive402 build/firmware/servo.elf

firmware:
	@scripts/install.sh firmware
	@cmake -S firmware -B build/firmware --log-level=WARNING >/dev/null
	@cmake --build build/firmware

docs: all
	for model in $$(build/drive402 models | cut -d ' ' -f 1); do \
	    build/drive402 export markdown $$model >docs/models/$$model-objects.md || exit; \
	done

clean:
	rm -rf build tests/masters/*/target
