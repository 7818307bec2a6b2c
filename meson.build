project('perigee', 'cpp',
        version: '0.4.0',
        license: 'MIT',
        meson_version: '>= 0.61',
        default_options: ['cpp_std=c++20', 'optimization=2', 'debug=false', 'b_ndebug=true', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
root_include = include_directories('.')

add_project_arguments('-DPERIGEE_VERSION="@0@"'.format(meson.project_version()), language: 'cpp')
# The same objects go into the commands and the libraries. Hidden symbols keep their calls direct in both.
add_project_arguments('-fvisibility=hidden', '-fvisibility-inlines-hidden', language: 'cpp')
# GCC's "unique" symbols cannot be made local to the static libraries, as all but the API's must be.
add_project_arguments(cpp.get_supported_arguments('-fno-gnu-unique'), language: 'cpp')
# The linker can then leave out what a command does not use.
add_project_arguments('-ffunction-sections', '-fdata-sections', language: 'cpp')
# The static libraries must hold machine code, so that any compiler can link a host to them.
if get_option('b_lto')
  add_project_arguments(cpp.get_supported_arguments('-ffat-lto-objects'), language: 'cpp')
endif
# GCC 12 sees an overlapping copy in `"literal" + std::string(...)`, where there is none.
if cpp.get_id() == 'gcc' and cpp.version().version_compare('< 13')
  add_project_arguments('-Wno-restrict', language: 'cpp')
endif
# The same results on every processor: arm64 would fuse a multiplication with an addition, and its `char` is unsigned.
add_project_arguments('-ffp-contract=off', '-fsigned-char', language: 'cpp')
# GCC would clear and copy structures of a hundred bytes with `rep`, which takes longer to start than memset takes.
add_project_arguments(cpp.get_supported_arguments('-mstringop-strategy=libcall'), language: 'cpp')
# Both ends of a long jump must agree on this, and the VM's handlers cannot afford a landing pad.
add_project_arguments(cpp.get_supported_arguments('-fcf-protection=none'), language: 'cpp')

has_only_posix = get_option('only_posix') or host_machine.system() not in ['linux', 'windows']
if has_only_posix
  add_project_arguments('-DPERIGEE_ONLY_POSIX', language: 'cpp')
endif
# macOS has its own names for the times of a file, and deprecates vfork.
if host_machine.system() == 'darwin'
  add_project_arguments('-Dst_mtim=st_mtimespec', '-Dst_atim=st_atimespec', '-Wno-deprecated-declarations', language: 'cpp')
endif

# Files may be larger than a `long` counts, objects may have many sections, and nothing needs a DLL of MinGW's. Bit
# fields are packed as on Linux, and programs get its 8 MB of stack.
if host_machine.system() == 'windows'
  add_project_arguments('-D_FILE_OFFSET_BITS=64', '-Wa,-mbig-obj', '-mno-ms-bitfields', language: 'cpp')
  add_project_link_arguments('-static', '-Wl,--stack,0x800000', language: 'cpp')
endif

unity = ['unity=on', 'unity_size=18']
# For code that runs once or seldom. A small script's memory is mostly the pages of the executable.
small_code = get_option('optimization') in ['2', '3'] ? ['optimization=s'] : []

# With a fixed separator, fmt leaves out the C++ locales, which are a third of what the loader would relocate in `lua`.
fmt = declare_dependency(compile_args: ['-DFMT_HEADER_ONLY', '-DFMT_STATIC_THOUSANDS_SEPARATOR=\',\''],
                         dependencies: dependency('fmt').partial_dependency(includes: true))
cli11 = dependency('CLI11')

subdir('compiler')
subdir('vm')
subdir('cmd')

install_data('LICENSE', 'docs/changelog.md', 'docs/notices.md', install_dir: get_option('datadir') / 'doc/perigee')

# A cross build compiles GoogleTest from its sources.
gtest = dependency('gtest', main: true, required: get_option('tests'), method: meson.is_cross_build() ? 'system' : 'auto')
if gtest.found()
  subdir('tests')
endif
