# SPDX-License-Identifier: MIT

# .irtos is a link to the irtos that made this directory.
IRTOS ?= $(if $(realpath .irtos),./.irtos,irtos)

# The guest time after which a check ends, if the program has not.
FOR ?= 2s

.PHONY: all run check clean

all: build/build.ninja
	meson compile -C build

build/build.ninja:
	meson setup --cross-file subprojects/irtos/arm920t.ini build

run: all
	"$(IRTOS)" run build/app.elf --time cycles

check: all
	"$(IRTOS)" check build/app.elf --time cycles --for $(FOR) \
		--budgets budgets.ini

clean:
	rm -rf build
