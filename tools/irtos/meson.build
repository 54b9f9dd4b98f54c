# SPDX-License-Identifier: MIT

irtos_args = ['-D_GNU_SOURCE',
              '-DIRTOS_VERSION="@0@"'.format(meson.project_version())]

# The readers of what comes from outside, which tests link and fuzz.
reader_sources = files('budgets.c', 'decoder.c', 'input.c', 'stimulus.c',
                       'usage.c')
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
  'cmd-check.c',
  'cmd-debug.c',
  'cmd-new.c',
  'cmd-profile.c',
  'cmd-report.c',
  'cmd-run.c',
  'cmd-top.c',
  'cmd-trace.c',
  'cmd-verify.c',
  'command.c',
  'console.c',
  'ctf.c',
  'guest.c',
  'installed.c',
  'junit.c',
  'main.c',
  'manual.c',
  'observation.c',
  'output.c',
  'pacer.c',
  'page.c',
  'qemu.c',
  'recorder.c',
  'recording.c',
  'screen.c',
  'settings.c',
  'show-ending.c',
  'show-json.c',
  'show-tables.c',
  'symbols.c',
  'table.c',
  'text.c',
  'timeline.c',
  'verdicts.c',
  c_args: irtos_args,
  dependencies: [
    reader_dep,
    dependency('json-glib-1.0', include_type: 'system'),
    dependency('libdw'),
    dependency('libelf'),
  ])
