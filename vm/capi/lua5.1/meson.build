configure_file(input: '../include/before53/lua.h.in', output: 'lua.h',
               configuration: {'MINOR': 1, 'RELEASE': 5, 'LUAJIT': 0, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.1')
api_headers += {'5.1': include_directories('.', '../include/before53', '../include', is_system: true)}
api_header_folders += {'5.1': 'include/before53'}
api_releases += {'5.1': '5.1.5'}
