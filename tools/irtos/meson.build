# SPDX-License-Identifier: MIT

# Each file in boards/, with the boards that it defines. Where a program fits
# several equally well, it gets the first.
boards = {
  'smdk2800': ['smdk2800'],
  'mps2': ['mps2-an385', 'mps2-an386', 'mps2-an500'],
  'stellaris': ['lm3s6965evb'],
  'microbit': ['microbit'],
  'stm32': ['stm32vldiscovery', 'netduinoplus2'],
}

# Each is a file in kernels/. A program has the first that is found in it.
kernels = ['irtos', 'freertos', 'zephyr', 'nuttx', 'threadx', 'rtx5',
           'chibios', 'ucos3', 'other', 'none']

board_sources = []
board_entries = ''
foreach file, names : boards
  board_sources += files('boards' / file + '.c')
  foreach name : names
    board_entries += 'ENTRY(@0@)'.format(name.underscorify())
  endforeach
endforeach

kernel_sources = []
kernel_entries = ''
foreach name : kernels
  kernel_sources += files('kernels' / name + '.c')
  kernel_entries += 'ENTRY(@0@)'.format(name.underscorify())
endforeach

irtos_args = ['-D_GNU_SOURCE',
              '-DBOARDS=' + board_entries,
              '-DKERNELS=' + kernel_entries,
              '-DIRTOS_VERSION="@0@"'.format(meson.project_version())]

# The readers of what comes from outside, which tests link and fuzz.
reader_sources = board_sources + files(
  'base/input.c',
  'base/message.c',
  'base/text.c',
  'boards/armv4t.c',
  'boards/armv7m-faults.c',
  'boards/armv7m.c',
  'boards/boards.c',
  'recording/capture.c',
  'recording/damage.c',
  'recording/decoder.c',
  'recording/encoder.c',
  'recording/ending.c',
  'recording/filter-dump.c',
  'recording/filter-pairs.c',
  'recording/filter-stamps.c',
  'recording/filter-unicode.c',
  'recording/notes.c',
  'recording/packet.c',
  'recording/rows.c',
  'recording/snapshot.c',
  'recording/time-kind.c',
  'recording/upgrade.c',
  'run/stimulus-actions.c',
  'run/stimulus.c',
  'analysis/budgets.c',
  'analysis/usage.c',
)
reader_deps = [glib_dep, dependency('zlib'), cc.find_library('m')]
reader_inc = [public_inc, include_directories('.', '..')]
reader_dep = declare_dependency(
  link_with: static_library('readers', reader_sources,
    c_args: irtos_args,
    include_directories: reader_inc,
    dependencies: reader_deps),
  include_directories: reader_inc,
  dependencies: reader_deps)

# ELF and DWARF, which a test links too. The C++ library is for its demangler,
# and is named as every system with a compiler has it.
symbols_dep = declare_dependency(
  link_with: static_library('symbols',
    'base/declarations.c',
    'base/discarded.c',
    'base/inlined.c',
    'base/layout.c',
    'base/lines.c',
    'base/names.c',
    'base/paths.c',
    'base/sequences.c',
    'base/symbols.c',
    'base/types.c',
    'base/units.c',
    'base/variables.c',
    c_args: irtos_args,
    dependencies: [glib_dep, dependency('libdw'), dependency('libelf')]),
  link_args: '-l:libstdc++.so.6',
  dependencies: [dependency('libdw'), dependency('libelf')])

bin_programs += executable('irtos',
  'base/installed.c',
  'boards/exceptions.c',
  'boards/fit.c',
  'boards/target.c',
  'recording/ctf.c',
  'recording/hang.c',
  'recording/locations.c',
  'recording/old-notes.c',
  'recording/reader.c',
  'recording/recorder.c',
  'observe/account.c',
  'observe/core-clock.c',
  'observe/events.c',
  'observe/groups.c',
  'observe/merger.c',
  'observe/observation.c',
  'observe/processor-state.c',
  'observe/statistics.c',
  'observe/summary.c',
  'observe/translator.c',
  'follow/fields.c',
  'follow/follower.c',
  'follow/mirror.c',
  'follow/objects.c',
  'follow/outside.c',
  'follow/plan.c',
  'follow/refusals.c',
  'follow/tasks.c',
  'kernels/by-watches.c',
  'kernels/zephyr-objects.c',
  'kernels/current-task.c',
  'kernels/irtos-events.c',
  'kernels/irtos-probes.c',
  'kernels/kernels.c',
  kernel_sources,
  'run/application.c',
  'run/choice.c',
  'run/console.c',
  'run/counts.c',
  'run/crystal.c',
  'run/estimates.c',
  'run/flash.c',
  'run/frames.c',
  'run/guest.c',
  'run/hex.c',
  'run/image.c',
  'run/match.c',
  'run/outcome.c',
  'run/pacer.c',
  'run/pause.c',
  'run/port.c',
  'run/program.c',
  'run/qemu.c',
  'run/segments.c',
  'run/settings.c',
  'run/signals.c',
  'run/stimulus-names.c',
  'analysis/accuracy.c',
  'analysis/backlog.c',
  'analysis/causes.c',
  'analysis/changes.c',
  'analysis/figures.c',
  'analysis/findings.c',
  'analysis/headings.c',
  'analysis/incidents.c',
  'analysis/instances.c',
  'analysis/lanes.c',
  'analysis/nesting.c',
  'analysis/profile.c',
  'analysis/required.c',
  'analysis/sentences.c',
  'analysis/spans.c',
  'analysis/standstill.c',
  'analysis/suggest.c',
  'analysis/timeline.c',
  'analysis/verdicts.c',
  'output/columns.c',
  'output/file.c',
  'output/findings.c',
  'output/gdb.c',
  'output/json.c',
  'output/junit.c',
  'output/live.c',
  'output/markdown.c',
  'output/page.c',
  'output/perfetto.c',
  'output/platform.c',
  'output/range.c',
  'output/screen.c',
  'output/speedscope.c',
  'output/tables.c',
  'output/tracks.c',
  'commands/boards.c',
  'commands/check.c',
  'commands/debug.c',
  'commands/new.c',
  'commands/profile.c',
  'commands/report.c',
  'commands/run.c',
  'commands/top.c',
  'commands/trace.c',
  'commands/verify.c',
  'main.c',
  'manual.c',
  c_args: irtos_args,
  dependencies: [
    symbols_dep,
    reader_dep,
    dependency('json-glib-1.0', include_type: 'system'),
  ])
