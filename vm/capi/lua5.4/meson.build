configure_file(input: lua_header_template, output: 'lua.h',
               configuration: {'MINOR': 4, 'RELEASE': 8, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.4')
api_headers += {'5.4': include_directories('.', '../include', is_system: true)}
api_releases += {'5.4': '5.4.8'}
