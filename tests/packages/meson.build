if meson.has_external_property('glibc')
  test('The package on glibc 2.28', python,
       args: [files('test_glibc.py'), meson.project_build_root(), host_machine.cpu_family(),
              meson.get_external_property('glibc'), meson.get_external_property('tool_prefix')], timeout: 600)
  subdir_done()
endif
