configure_file(input: '../include/before53/lua.h.in', output: 'lua.h',
               configuration: {'MINOR': 1, 'RELEASE': 4, 'LUAJIT': 1, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'luajit-2.1')
api_headers += {'luajit': include_directories('.', '../include/luajit', '../include/before53', '../include', is_system: true)}
api_header_folders += {'luajit': 'include/before53'}
api_releases += {'luajit': '2.1.0-beta3'}
