# SPDX-License-Identifier: MIT

foreach name : ['packages', 'fetch', 'qemu_build', 'lint', 'count', 'install']
  test(name, system_python,
    args: ['-B', '-m', 'tap', 'test_' + name],
    workdir: meson.current_source_dir(),
    env: test_env + {'QEMU_KIT': qemu_kit},
    depends: test_depends,
    protocol: 'tap',
    suite: 'scripts',
    timeout: 600)
endforeach
