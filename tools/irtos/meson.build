# SPDX-License-Identifier: MIT

irtos_args = ['-D_GNU_SOURCE',
              '-DIRTOS_VERSION="@0@"'.format(meson.project_version())]

# The readers of what comes from outside, which tests link and fuzz.
reader_sources = files(
  'base/input.c',
  'base/message.c',
  'base/text.c',
  'recording/capture.c',
  'recording/decoder.c',
  'recording/ending.c',
  'recording/snapshot.c',
  'run/stimulus.c',
  'analysis/budgets.c',
  'analysis/usage.c',
)
reader_deps = [glib_dep, dependency('zlib'), cc.find_library('m')]
reader_inc = [public_inc, include_directories('.')]
reader_dep = declare_dependency(
  link_with: static_library('readers', reader_sources,
    c_args: irtos_args,
    include_directories: reader_inc,
    dependencies: reader_deps),
  include_directories: reader_inc,
  dependencies: reader_deps)

bin_programs += executable('irtos',
  'base/installed.c',
  'base/symbols.c',
  'recording/ctf.c',
  'recording/reader.c',
  'recording/recorder.c',
  'run/console.c',
  'run/guest.c',
  'run/observation.c',
  'run/pacer.c',
  'run/qemu.c',
  'run/settings.c',
  'analysis/figures.c',
  'analysis/lives.c',
  'analysis/profile.c',
  'analysis/proof.c',
  'analysis/timeline.c',
  'analysis/verdicts.c',
  'output/columns.c',
  'output/file.c',
  'output/json.c',
  'output/junit.c',
  'output/page.c',
  'output/perfetto.c',
  'output/screen.c',
  'output/speedscope.c',
  'output/tables.c',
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
    reader_dep,
    dependency('json-glib-1.0', include_type: 'system'),
    dependency('libdw'),
    dependency('libelf'),
  ])
