test('The package under Wine', python, args: [files('test_package.py'), meson.project_build_root()], timeout: 900)
