configure_file(input: lua_header_template, output: 'lua.h',
               configuration: {'MINOR': 3, 'RELEASE': 6, 'VERSION': meson.project_version()},
               install_dir: get_option('includedir') / 'lua5.3')
api_headers += {'5.3': include_directories('.', '../include', is_system: true)}
api_releases += {'5.3': '5.3.6'}
