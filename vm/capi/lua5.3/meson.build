configure_file(input: '../include/since53/lua.h.in', output: 'lua.h',
               configuration: {'MINOR': 3, 'RELEASE': 6, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.3')
api_headers += {'5.3': include_directories('.', '../include/since53', '../include', is_system: true)}
api_header_folders += {'5.3': 'include/since53'}
api_releases += {'5.3': '5.3.6'}
