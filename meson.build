# SPDX-License-Identifier: MIT
project('irtos', 'c',
  version: files('guest/VERSION'),
  license: ['MIT', 'GPL-2.0-or-later'],
  meson_version: '>=1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'werror=true',
                    'buildtype=debugoptimized'])

fs = import('fs')
cc = meson.get_compiler('c')

# GLib's and QEMU's callbacks have parameters that most users ignore.
add_project_arguments('-Wshadow', '-Wformat=2', '-Wundef', '-Wvla',
  '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wwrite-strings',
  '-Wno-unused-parameter', language: 'c')

public_inc = include_directories('include')
glib_dep = dependency('glib-2.0', version: '>=2.66', include_type: 'system')

build_root = meson.project_build_root()
guest_dir = build_root / 'guest'

# Each directory under tools/ adds its product to one of these.
bin_programs = []
libexec_programs = []

subdir('scripts/qemu')
subdir('scripts/guest')
subdir('tools/observer')
subdir('tools/irtos')

staged = custom_target('stage',
  output: 'stage.stamp',
  command: [find_program('scripts/lib/stage'), qemu_kit,
            bin_programs, '--', libexec_programs],
  depends: qemu,
  build_always_stale: true,
  build_by_default: true)

alias_target('product', staged, guest_examples)
meson.add_install_script('scripts/lib/install-tree', build_root)

if get_option('tests')
  subdir('tests')
  subdir('bench')
endif
