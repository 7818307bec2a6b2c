#include "vm/modules/manual.h"

#include <algorithm>

namespace perigee::modules {
namespace {

// One text, since an array of entries would need relocations at every start.
constexpr std::string_view manual_text =
    R"text(perigee.ffi.C|The declared functions, variables and constants of the program and its libraries.
perigee.ffi.abi(name)|Tells whether the target has a property, such as "64bit" or "le".
perigee.ffi.alignof(type)|Returns the alignment of a C type, in bytes.
perigee.ffi.arch|The processor: "x64" or "arm64".
perigee.ffi.cast(type, value)|Converts a value to a number or pointer type, as a cast in C does.
perigee.ffi.cdef(declarations, ...)|Declares C types, functions, variables and constants. Each $ takes an argument.
perigee.ffi.copy(to, from [, length])|Copies bytes. Without a length, it copies a string and its zero byte.
perigee.ffi.errno([number])|Returns errno as the last C call left it, and sets it if given a number.
perigee.ffi.fill(to, length [, byte])|Fills bytes with one value, or with zeros.
perigee.ffi.gc(cdata, finalizer)|Gives a cdata a finalizer, or with nil takes it away, and returns the cdata.
perigee.ffi.istype(type, value)|Tells whether a value is a cdata of that C type.
perigee.ffi.load(name [, global])|Loads a shared library, and returns an object like ffi.C for it.
perigee.ffi.metatype(type, metatable)|Gives a struct or union type its metamethods for good, and returns the ctype.
perigee.ffi.new(type, ...)|Makes a C object, from the length of a [?] array and then any initializers.
perigee.ffi.offsetof(type, field)|Returns a field's offset, and for a bit field its first bit and its width.
perigee.ffi.os|The operating system: "Linux".
perigee.ffi.sizeof(type [, length])|Returns the size of a C type in bytes, or nil if it is unknown.
perigee.ffi.string(pointer [, length])|Returns the bytes at a pointer: so many, or those before a zero byte.
perigee.ffi.typeof(type, ...)|Returns the ctype for a declaration, which also makes objects. Each $ takes an argument.
perigee.fs.absolute(path)|Returns the path from the root, normalized. It follows no link.
perigee.fs.copy(from, to)|Copies a file, or a folder with all below it, to that very path.
perigee.fs.exists(path)|Tells whether the path leads to anything.
perigee.fs.glob(pattern [, folder])|Returns the sorted paths that match a pattern with *, ?, [...] and **.
perigee.fs.is_file(path)|Tells whether the path leads to a regular file.
perigee.fs.is_folder(path)|Tells whether the path leads to a folder.
perigee.fs.is_link(path)|Tells whether the path is a symbolic link.
perigee.fs.join(path, ...)|Joins paths with slashes. An absolute one replaces those before it.
perigee.fs.link_status(path)|Like status, but describes a link itself.
perigee.fs.list(folder)|Returns the sorted names in a folder.
perigee.fs.make_folder(path)|Makes a folder and those above it, unless they exist.
perigee.fs.make_link(target, path)|Makes a symbolic link at the path.
perigee.fs.move(from, to)|Renames a file or a folder, also to another file system.
perigee.fs.normalize(path)|Removes ".", ".." and extra slashes, without asking the file system.
perigee.fs.read(path)|Returns all the bytes of a file.
perigee.fs.read_link(path)|Returns the target of a symbolic link.
perigee.fs.real_path(path)|Returns the absolute path of an existing file, with all links followed.
perigee.fs.relative(path [, base])|Returns the path as seen from a folder, or from the working folder.
perigee.fs.remove(path)|Removes a file, a link or an empty folder.
perigee.fs.remove_tree(path)|Removes whatever is at the path, and all below it. It follows no link.
perigee.fs.script_folder()|Returns the folder of the running script's real file.
perigee.fs.set_mode(path, mode)|Sets the permissions, from octal digits such as "755".
perigee.fs.set_modified(path, time)|Sets the time of the last change, in seconds since 1970.
perigee.fs.set_working_folder(path)|Changes the working folder.
perigee.fs.split(path)|Returns the path's folder and its last name.
perigee.fs.split_extension(path)|Returns the path without its extension, and the extension, such as ".lua".
perigee.fs.status(path)|Returns a table with type, size, mode, modified, accessed, user and group.
perigee.fs.temporary_folder([prefix])|Makes a folder, at the handle's path, that lasts until close or the end.
perigee.fs.walk(folder [, options])|Iterates over the paths below a folder, and their types.
perigee.fs.working_folder()|Returns the working folder.
perigee.fs.write(path, text)|Makes a file, or replaces it atomically and keeps its mode.
temporary:close()|Removes the temporary folder and all below it.
perigee.json.array([t])|Marks a table, or a new one, so that it is an array even when empty.
perigee.json.decode(text)|Returns the value of a JSON text, or raises an error with the line and column.
perigee.json.encode(value [, options])|Returns a value as JSON. The options are sort_keys and indent.
perigee.json.null|Stands for JSON's null.
perigee.json.object([t])|Marks a table, or a new one, so that it is an object even with integer keys.
perigee.process.environment()|Returns a new table of this process's variables.
perigee.process.find(name)|Returns the path of the program that run would start.
perigee.process.id()|Returns this process's id.
perigee.process.is_terminal(file)|Tells whether a file, such as io.stdout, is a terminal.
perigee.process.run(command)|Runs a program without a shell, and returns a table with code, stdout and stderr.
perigee.process.set_env(name, value)|Sets a variable of this process and its later children. Nil removes it.
perigee.process.start(command)|Starts a program, and returns a child with id, stdin, stdout and stderr.
child:close()|Stops the child and its descendants if it still runs, and closes its pipes.
child:is_running()|Tells whether the child has not ended yet.
child:kill([signal])|Sends the child a signal, by default "TERM".
child:wait([seconds])|Closes the child's input, waits for its end, and returns a table with its code.
pipe:close()|Closes the pipe.
pipe:flush()|Returns the pipe, which has no buffer to write out.
pipe:lines(...)|Iterates by calling read with these formats.
pipe:read(...)|Reads a line ("l", "L"), the rest ("a") or a count of bytes.
pipe:write(...)|Writes strings and numbers to the child at once, and returns the pipe.
perigee.time.format([time [, options]])|Returns a time, or now, in ISO 8601. The options are digits and offset.
perigee.time.monotonic()|Returns the seconds on a clock that is never set.
perigee.time.now()|Returns the seconds since 1970, with a fraction.
perigee.time.parse(text)|Returns the seconds since 1970 for a text in ISO 8601, or nil and a message.
perigee.time.sleep(seconds)|Waits for that long.
)text";

}  // namespace

std::vector<ManualEntry> manual_entries() {
  std::vector<ManualEntry> entries;
  for (std::string_view rest = manual_text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(line.size() + 1);
    const std::size_t bar = line.find('|');
    const std::size_t name_end = std::min(line.find('('), bar);
    entries.push_back({line.substr(0, name_end), line.substr(name_end, bar - name_end), line.substr(bar + 1)});
  }
  return entries;
}

}  // namespace perigee::modules
