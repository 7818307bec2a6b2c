configure_file(input: '../include/since53/lua.h.in', output: 'lua.h',
               configuration: {'MINOR': 5, 'RELEASE': 0, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.5')
api_headers += {'5.5': include_directories('.', '../include/since53', '../include', is_system: true)}
api_header_folders += {'5.5': 'include/since53'}
api_releases += {'5.5': '5.5.0'}
