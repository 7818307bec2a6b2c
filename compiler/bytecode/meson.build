bytecode_sources = files(
  'chunk_reader.cpp',
  'chunk_writer.cpp',
  'compaction.cpp',
  'lua51/decoder.cpp',
  'lua51/translation.cpp',
  'lua52/translation.cpp',
  'lua53/decoder.cpp',
  'lua54/decoder.cpp',
  'lua55/decoder.cpp',
  'luajit_numerals.cpp',
  'names.cpp',
  'numerals.cpp',
  'source_file.cpp',
  'step.cpp',
  'verifier.cpp',
)
listing_sources = files('listing.cpp', 'lua51/listing.cpp', 'lua52/listing.cpp', 'lua53/listing.cpp', 'lua54/listing.cpp',
                        'lua55/listing.cpp')

# Listings are an object of their own, since only luac has them. So are the errors, which cmd/lua/seldom_used.ld names.
bytecode_parts = []
foreach name, sources : {'bytecode_core': bytecode_sources, 'listing': listing_sources}
  bytecode_parts += static_library('perigee_' + name, sources, override_options: unity, dependencies: [fmt, support])
endforeach
bytecode_library = static_library('perigee_bytecode', 'chunk_errors.cpp', link_whole: bytecode_parts,
                                  dependencies: [fmt, support])
bytecode = declare_dependency(link_with: bytecode_library, include_directories: root_include, dependencies: [fmt, support])
