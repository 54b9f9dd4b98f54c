# SPDX-License-Identifier: MIT
#
# The rest of the project sees QEMU only as a kit (see ./kit), which is built
# here or taken from another build.

qemu_kit = get_option('qemu_kit')

if qemu_kit == ''
  qemu_kit = build_root / 'qemu/kit'
  build_qemu = [find_program('build'), build_root / 'qemu',
                get_option('qemu_source')]
  qemu_command = build_qemu + ['emulator']
  qtest_command = build_qemu + ['qtest']
elif fs.is_absolute(qemu_kit) and fs.exists(qemu_kit / 'bin/qemu-system-arm')
  qemu_command = ['true']
  qtest_command = ['true']
else
  error('qemu_kit must be a full path under which bin/qemu-system-arm exists')
endif

# Both outputs are copies that change only when the kit's do, so what is built
# from them is not rebuilt for an edit to a device.
and_copy = ['sh', '-c',
  'from=$1 to=$2; shift 2; "$@" && { cmp -s "$from" "$to" || cp "$from" "$to"; }',
  'sh']

qemu = custom_target('qemu',
  output: 'qemu-plugin.h',
  command: [and_copy, qemu_kit / 'include/qemu-plugin.h', '@OUTPUT@',
            qemu_command],
  build_always_stale: true,
  console: true)

qemu_plugin_dep = declare_dependency(
  sources: qemu,
  include_directories: include_directories('.', is_system: true),
  dependencies: glib_dep)

if get_option('tests')
  libqtest = custom_target('libqtest',
    output: 'libqtest.a',
    command: [and_copy, qemu_kit / 'qtest/libqtest.a', '@OUTPUT@',
              qtest_command],
    depends: qemu,
    build_always_stale: true,
    console: true)

  # Meson orders compilation only after generated headers.
  libqtest_ready = custom_target('libqtest-ready',
    output: 'libqtest-ready.h',
    command: ['touch', '@OUTPUT@'],
    depends: libqtest)

  qtest_dep = declare_dependency(
    sources: libqtest_ready,
    compile_args: ['-isystem' + qemu_kit / 'qtest/include', '-D_GNU_SOURCE',
                   '-D_FILE_OFFSET_BITS=64', '-fno-strict-aliasing', '-fwrapv',
                   '-Wno-sign-compare', '-Wno-missing-field-initializers'],
    link_with: libqtest,
    dependencies: [glib_dep, dependency('gmodule-no-export-2.0'),
                   dependency('threads'), cc.find_library('m')])
endif
