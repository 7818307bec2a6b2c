configure_file(input: '../include/since53/lua.h.in', output: 'lua.h',
               configuration: {'MINOR': 4, 'RELEASE': 8, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.4')
api_headers += {'5.4': include_directories('.', '../include/since53', '../include', is_system: true)}
api_header_folders += {'5.4': 'include/since53'}
api_releases += {'5.4': '5.4.8'}
