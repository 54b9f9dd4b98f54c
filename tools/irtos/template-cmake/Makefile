# SPDX-License-Identifier: MIT

# .irtos is a link to the irtos that made this directory.
IRTOS ?= $(if $(realpath .irtos),./.irtos,irtos)

# The guest time after which a check ends, if the program has not.
FOR ?= 2s

.PHONY: all run check clean

all: build/Makefile
	+cmake --build build -- --no-print-directory

build/Makefile:
	cmake -S . -B build -G "Unix Makefiles" \
		--toolchain "$(CURDIR)/subprojects/irtos/cmake/arm920t.cmake"

run: all
	"$(IRTOS)" run build/app.elf --time cycles

check: all
	"$(IRTOS)" check build/app.elf --time cycles --for $(FOR) \
		--budgets budgets.ini

clean:
	rm -rf build
