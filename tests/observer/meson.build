# SPDX-License-Identifier: MIT

foreach name : ['broken_kernels', 'counting', 'debug', 'verify']
  test(name, system_python,
    args: ['-B', '-m', 'tap', 'test_' + name],
    workdir: meson.current_source_dir(),
    env: test_env,
    depends: test_depends,
    protocol: 'tap',
    suite: 'observer',
    timeout: 900)
endforeach
