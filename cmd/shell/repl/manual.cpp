#include "cmd/shell/repl/manual.h"

#include "cmd/shell/diagnosis/members.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"

namespace perigee::shell {
namespace {

// One text, and not an array of pairs, which would cost every start of the command its relocations. Where two
// names mean one function, the first entry describes it.
constexpr std::string_view standard_functions =
    R"(assert(v [, message])|Raises the message if v is false or nil, and otherwise returns its arguments.
collectgarbage([option [, ...]])|Controls the collector: "collect", "count", "step", "stop", "restart" and others.
dofile([filename])|Runs a file and returns its results.
error(value [, level])|Raises an error. Level 2 blames the caller, and level 0 adds no position.
exit([code])|Leaves the REPL. Only the REPL has it.
gcinfo()|Returns the kilobytes in use. Only in 5.1.
getfenv([f_or_level])|Returns the table that a function has its globals in. Only in 5.1.
getmetatable(object)|Returns the metatable, or its __metatable field.
help([value])|Describes a function, a table or a topic. Only the REPL has it.
ipairs(t)|Iterates over t[1], t[2] and so on, up to the first nil.
load(chunk [, name [, mode [, env]]])|Compiles the pieces that a function gives, or since 5.2 a string.
loadfile([filename [, mode [, env]]])|Compiles a file into a function.
loadstring(text [, name])|Compiles a string into a function. Until 5.2.
module(name, ...)|Makes a module's table, and the caller's globals its fields. Until 5.2.
newproxy([true_or_proxy])|Makes an empty userdata, with a new metatable or that of another. Only in 5.1.
next(t [, key])|Returns the key that follows, and its value.
pairs(t)|Iterates over all keys and values, in no promised order.
pcall(f, ...)|Calls f, and returns true and its results, or false and the error.
print(...)|Writes the values with tabs between them, and ends the line.
rawequal(a, b)|Compares without __eq.
rawget(t, key)|Indexes without __index.
rawlen(v)|Measures without __len.
rawset(t, key, value)|Assigns without __newindex, and returns t.
require(name)|Loads a module once, and returns its value.
select(n, ...)|Returns the arguments from the nth on, or their number if n is "#".
setfenv(f_or_level, t)|Gives a function another table of globals; level 0 is the thread. Only in 5.1.
setmetatable(t, metatable)|Sets or removes the metatable, and returns t.
tonumber(v [, base])|Converts to a number, or returns nil.
tostring(v)|Converts to a string, through __tostring if there is one.
type(v)|Returns the name of the type.
warn(message, ...)|Gives a warning, if "@on" has turned them on. Since 5.4.
xpcall(f, handler, ...)|Like pcall, but passes an error to the handler while the stack is intact.
bit32.arshift(x, n)|Shifts right, and fills with copies of the highest of the 32 bits.
bit32.band(...)|Returns the bits that are set in all arguments.
bit32.bnot(x)|Inverts the 32 bits.
bit32.bor(...)|Returns the bits that are set in any argument.
bit32.btest(...)|Tells whether some bit is set in all arguments.
bit32.bxor(...)|Returns the bits that are set in an odd number of arguments.
bit32.extract(x, first [, width])|Returns a field of bits; the lowest bit is number 0.
bit32.lrotate(x, n)|Rotates left.
bit32.lshift(x, n)|Shifts left.
bit32.replace(x, value, first [, width])|Returns x with a field of bits replaced.
bit32.rrotate(x, n)|Rotates right.
bit32.rshift(x, n)|Shifts right, and fills with zeros.
coroutine.close(co)|Ends a coroutine and closes its pending variables. Since 5.4.
coroutine.create(f)|Makes a suspended coroutine.
coroutine.isyieldable([co])|Tells whether the coroutine can yield.
coroutine.resume(co, ...)|Continues a coroutine, and returns true and what it yields, or false and the error.
coroutine.running()|Returns the running coroutine, and whether it is the main one.
coroutine.status(co)|Returns "running", "suspended", "normal" or "dead".
coroutine.wrap(f)|Makes a coroutine, as a function that resumes it and raises its errors.
coroutine.yield(...)|Suspends the running coroutine, and returns the arguments of the next resume.
debug.debug()|Runs lines from standard input until one is "cont".
debug.getfenv(v)|Returns the environment of a function, userdata or thread. Only in 5.1.
debug.gethook([thread])|Returns the hook, its mask and its count.
debug.getinfo([thread,] f_or_level [, what])|Describes a function or an active call in a table.
debug.getlocal([thread,] level, index)|Returns a local variable's name and value.
debug.getmetatable(v)|Returns the metatable, whatever its __metatable field.
debug.getregistry()|Returns the registry.
debug.getupvalue(f, index)|Returns an upvalue's name and value.
debug.getuservalue(u [, n])|Returns a value that is attached to a userdata.
debug.setfenv(v, t)|Sets the environment of a function, userdata or thread. Only in 5.1.
debug.sethook([thread,] hook, mask [, count])|Has a function called at calls (c), returns (r), lines (l) or counts.
debug.setlocal([thread,] level, index, value)|Assigns to a local variable.
debug.setmetatable(v, metatable)|Sets the metatable of a value of any type.
debug.setupvalue(f, index, value)|Assigns to an upvalue.
debug.setuservalue(u, value [, n])|Attaches a value to a userdata.
debug.traceback([thread,] [message [, level]])|Returns the message and a list of the active calls.
debug.upvalueid(f, index)|Returns what identifies an upvalue among closures.
debug.upvaluejoin(f, index, g, other)|Makes an upvalue of f the same variable as one of g.
file:close()|Closes the file.
file:flush()|Writes out what is buffered.
file:lines(...)|Iterates by calling read with these formats.
file:read(...)|Reads a line ("l", "L"), a number ("n"), the rest ("a") or a count of bytes.
file:seek([whence [, offset]])|Moves from "set", "cur" or "end", and returns the position.
file:setvbuf(mode [, size])|Sets the buffering to "no", "line" or "full".
file:write(...)|Writes strings and numbers, and returns the file.
io.close([file])|Closes a file, or the default output.
io.flush()|Flushes the default output.
io.input([file])|Sets or returns the default input.
io.lines([filename, ...])|Iterates over a file's lines, and closes it at the end.
io.open(filename [, mode])|Opens a file to read ("r"), write ("w") or append ("a"), or returns nil and why not.
io.output([file])|Sets or returns the default output.
io.popen(command [, mode])|Starts a shell command, and returns a file for its output ("r") or input ("w").
io.read(...)|Reads from the default input, as file:read does.
io.tmpfile()|Opens a file that is removed at the end.
io.type(v)|Returns "file", "closed file" or nil.
io.write(...)|Writes strings and numbers to the default output.
math.abs(x)|Returns the absolute value.
math.acos(x)|Returns the arc cosine, in radians.
math.asin(x)|Returns the arc sine, in radians.
math.atan(y [, x])|Returns the arc tangent of y/x in the right quadrant, in radians.
math.atan2(y, x)|Returns the arc tangent of y/x in the right quadrant, in radians. Until 5.4.
math.ceil(x)|Rounds up.
math.cos(x)|Returns the cosine of radians.
math.cosh(x)|Returns the hyperbolic cosine. Until 5.4.
math.deg(x)|Converts radians to degrees.
math.exp(x)|Returns e to the power of x.
math.floor(x)|Rounds down.
math.fmod(x, y)|Returns the remainder of x/y, with the sign of x.
math.frexp(x)|Splits x into a fraction and a power of two.
math.ldexp(m, e)|Returns m times 2 to the power of e.
math.log(x [, base])|Returns the logarithm, by default the natural one.
math.log10(x)|Returns the logarithm to base 10. Until 5.4.
math.max(x, ...)|Returns the largest argument.
math.min(x, ...)|Returns the smallest argument.
math.mod(x, y)|Another name of math.fmod. Only in 5.1.
math.modf(x)|Returns the whole part and the fraction.
math.pow(x, y)|Returns x to the power of y. Until 5.4.
math.rad(x)|Converts degrees to radians.
math.random([m [, n]])|Returns a float in [0, 1), or an integer from 1 to m, or from m to n.
math.randomseed(x [, y])|Restarts the sequence of math.random.
math.sin(x)|Returns the sine of radians.
math.sinh(x)|Returns the hyperbolic sine. Until 5.4.
math.sqrt(x)|Returns the square root.
math.tan(x)|Returns the tangent of radians.
math.tanh(x)|Returns the hyperbolic tangent. Until 5.4.
math.tointeger(x)|Returns the integer that equals x, or nil.
math.type(x)|Returns "integer", "float" or nil.
math.ult(m, n)|Tells whether m < n as unsigned integers.
os.clock()|Returns the processor time used, in seconds.
os.date([format [, time]])|Formats a time as strftime does, or as a table for "*t". A leading ! means UTC.
os.difftime(later, earlier)|Returns the seconds between two times.
os.execute([command])|Runs a shell command, and returns its success, "exit" or "signal", and the number.
os.exit([code [, close]])|Ends the process, after closing the state if asked to.
os.getenv(name)|Returns an environment variable, or nil.
os.remove(filename)|Deletes a file or an empty folder.
os.rename(old, new)|Renames a file or a folder.
os.setlocale([locale [, category]])|Sets or returns the locale.
os.time([date])|Returns the present time, or that of a table with year, month and day.
os.tmpname()|Makes a temporary file and returns its name.
package.loadlib(path, symbol)|Loads a C library and returns one of its functions.
package.searchpath(name, path [, sep [, rep]])|Returns the first file that the path's templates give for a module.
package.seeall(module)|Lets the code of a module see the globals. Until 5.2.
string.byte(s [, i [, j]])|Returns the codes of the bytes from i to j.
string.char(...)|Makes a string from the codes of bytes.
string.dump(f [, strip])|Returns a function as a binary chunk.
string.find(s, pattern [, init [, plain]])|Returns where the first match starts and ends, and its captures.
string.format(format, ...)|Formats as printf does; %q quotes a value as Lua.
string.gmatch(s, pattern [, init])|Iterates over the matches, or their captures.
string.gfind(s, pattern)|Another name of string.gmatch. Only in 5.1.
string.gsub(s, pattern, replacement [, n])|Replaces matches by a string, table or function; also returns their number.
string.len(s)|Returns the number of bytes.
string.lower(s)|Returns s in lower case.
string.match(s, pattern [, init])|Returns the first match, or its captures.
string.pack(format, ...)|Encodes values in binary.
string.packsize(format)|Returns the size of what string.pack makes with a format.
string.rep(s, n [, separator])|Returns n copies of s.
string.reverse(s)|Returns the bytes in reverse order.
string.sub(s, i [, j])|Returns the bytes from i to j. Negative positions count from the end.
string.unpack(format, s [, position])|Decodes binary values, and also returns the next position.
string.upper(s)|Returns s in upper case.
table.concat(list [, separator [, i [, j]]])|Joins strings and numbers.
table.create(items [, others])|Makes an empty table with room for that many entries. Since 5.5.
table.foreach(t, f)|Calls f with each key and value, until it returns one. Only in 5.1.
table.foreachi(list, f)|Calls f with each index and item, until it returns a value. Only in 5.1.
table.getn(list)|Returns the length. Only in 5.1.
table.insert(list, [position,] value)|Inserts a value, by default at the end.
table.maxn(t)|Returns the largest positive number that is a key, or 0. Until 5.2.
table.move(source, first, last, to [, target])|Copies a range of items, which may overlap.
table.pack(...)|Returns a list of the arguments, with their number in the field n.
table.remove(list [, position])|Removes and returns an item, by default the last.
table.setn(list, n)|Raises an error, as it is obsolete. Only in 5.1.
table.sort(list [, less])|Sorts in place. Equal items may change places.
table.unpack(list [, i [, j]])|Returns the items from i to j.
unpack(list [, i [, j]])|Returns the items from i to j. Until 5.2.
utf8.char(...)|Makes a string from code points.
utf8.codepoint(s [, i [, j [, lax]]])|Returns the code points that start between bytes i and j.
utf8.codes(s [, lax])|Iterates over positions and code points.
utf8.len(s [, i [, j [, lax]]])|Counts characters, or returns nil and the position of an invalid byte.
utf8.offset(s, n [, i])|Returns the position of the nth character, counting from byte i.
)";

Value member_named(State& state, Value value, std::string_view name) {
  return find_member(state, value, new_string(state, name));
}

// The __index of Perigee's handles is a function, as they have fields too. It keeps the methods as its last upvalue.
Value methods_in(State& state, Value metatable) {
  const Value index = member_named(state, metatable, "__index");
  if (!index.is_native_function()) return index;
  const std::span<Value> upvalues = index.as_native_function()->upvalues();
  return upvalues.empty() ? Value() : upvalues.back();
}

// Of a kind of handle, such as "file" or "child".
Value methods_of(State& state, std::string_view kind) {
  if (kind == "file") return methods_in(state, member_named(state, state.registry, "FILE*"));
  for (const std::string_view module : modules::module_names) {
    const Value metatable = member_named(state, state.registry, std::string(module).append(".").append(kind));
    if (metatable.is_table()) return methods_in(state, metatable);
  }
  return {};
}

}  // namespace

std::vector<ManualEntry> whole_manual() {
  std::vector<ManualEntry> entries;
  for (std::string_view rest = standard_functions; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
    const std::string_view row = rest.substr(0, rest.find('\n'));
    const std::size_t open = row.find('(');
    const std::size_t bar = row.find('|');
    entries.push_back({row.substr(0, open), row.substr(open, bar - open), row.substr(bar + 1)});
  }
  for (const ManualEntry& entry : modules::manual_entries()) entries.push_back(entry);
  return entries;
}

Value value_of_entry(State& state, const ManualEntry& entry) {
  const std::size_t separator = entry.name.find_last_of(".:");
  if (separator == std::string_view::npos) return member_named(state, loaded_module(state, "_G"), entry.name);
  const std::string_view owner = entry.name.substr(0, separator);
  const Value table = entry.name[separator] == ':' ? methods_of(state, owner) : loaded_module(state, owner);
  return member_named(state, table, entry.name.substr(separator + 1));
}

Value owner_of_members(State& state, Value value) {
  const bool is_handle = value.is_userdata() && display_type_name(state, value).starts_with("perigee.");
  return is_handle ? methods_in(state, metatable_of(state, value)) : value;
}

Value loaded_module(State& state, std::string_view name) {
  return member_named(state, member_named(state, state.registry, loaded_key), name);
}

}  // namespace perigee::shell
