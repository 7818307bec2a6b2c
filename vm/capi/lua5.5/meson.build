configure_file(input: lua_header_template, output: 'lua.h',
               configuration: {'MINOR': 5, 'RELEASE': 0, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.5')
api_headers += {'5.5': include_directories('.', '../include', is_system: true)}
api_releases += {'5.5': '5.5.0'}
