bytecode_sources = files(
  'chunk_errors.cpp',
  'chunk_reader.cpp',
  'chunk_writer.cpp',
  'compaction.cpp',
  'listing.cpp',
  'lua53/decoder.cpp',
  'lua53/listing.cpp',
  'lua54/decoder.cpp',
  'lua54/listing.cpp',
  'lua55/decoder.cpp',
  'lua55/listing.cpp',
  'names.cpp',
  'numerals.cpp',
  'source_file.cpp',
  'step.cpp',
  'verifier.cpp',
)
bytecode_library = static_library('perigee_bytecode', bytecode_sources,
                                  include_directories: root_include, dependencies: [fmt, support])
bytecode = declare_dependency(link_with: bytecode_library, include_directories: root_include, dependencies: [fmt, support])
