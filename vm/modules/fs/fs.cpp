// The functions of perigee.fs.
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>

#include "vm/modules/arguments.h"
#include "vm/modules/fs/file_view.h"
#include "vm/modules/fs/glob.h"
#include "vm/modules/fs/parts.h"
#include "vm/modules/fs/paths.h"
#include "vm/modules/fs/trees.h"
#include "vm/modules/fs/writer.h"
#include "vm/modules/json/marks.h"
#include "vm/modules/modules.h"
#include "vm/modules/system_calls.h"
#include "vm/object/safe_integers.h"
#include "vm/platform/system/folders.h"
#include "vm/stdlib/library.h"

namespace perigee::modules {
namespace {

using platform::FileType;
using platform::Links;

Outcome path_result(Call call, std::string_view path) { return call.result(call.new_string(path)); }

// It is marked as an array, so that it is one in JSON even when it is empty.
Outcome list_result(Call call, const NameList& names) {
  State& state = call.state();
  Table* list = new_table(state, names.size());
  call.push(list);
  list->change_metatable(state, json::metatable_with(state, json::Mark::array));
  for (std::size_t index = 0; index < names.size(); ++index) {
    list->set_integer(state, static_cast<std::int64_t>(index) + 1, call.new_string(names.name(index)));
  }
  return Outcome::results(1);
}

std::string changeable_path(Call call, int index) {
  std::string path = path_argument(call, index);
  FileView(call.thread()).check_changeable(path);
  return path;
}

// Reading.

Outcome fs_read(Call call) { return call.result(FileView(call.thread()).read(path_argument(call, 1))); }

Outcome fs_list(Call call) { return list_result(call, FileView(call.thread()).names(path_argument(call, 1))); }

Outcome fs_glob(Call call) {
  const FileView files(call.thread());
  const std::string pattern = path_argument(call, 1);
  const std::string folder = call.is_given(2) ? path_argument(call, 2) : "";
  if (call.is_given(2) && files.status(folder, Links::follow).type != FileType::folder) platform::fail(folder, ENOTDIR);
  return list_result(call, glob(files, pattern, folder));
}

template <Links links>
Outcome fs_status(Call call) {
  State& state = call.state();
  const platform::FileStatus status = FileView(call.thread()).status(path_argument(call, 1), links);
  std::array<char, 12> mode{};
  std::snprintf(mode.data(), mode.size(), "%03o", status.mode);
  Table* fields = new_table(state, 0, 7);
  call.push(fields);
  set_named(state, fields, "type", call.new_string(name_of(status.type)));
  set_named(state, fields, "size", number_from(state.dialect, static_cast<std::int64_t>(status.size)));
  set_named(state, fields, "mode", call.new_string(mode.data()));
  set_named(state, fields, "modified", Value::floating(status.modified));
  set_named(state, fields, "accessed", Value::floating(status.accessed));
  set_named(state, fields, "user", Value::integer(status.user));
  set_named(state, fields, "group", Value::integer(status.group));
  return Outcome::results(1);
}

Outcome fs_exists(Call call) {
  const auto status = FileView(call.thread()).find_status(path_argument(call, 1), Links::follow);
  return call.result(Value::boolean(status.has_value()));
}

template <FileType type>
Outcome fs_has_type(Call call) {
  return call.result(Value::boolean(FileView(call.thread()).has_type(path_argument(call, 1), type)));
}

Outcome fs_read_link(Call call) {
  const std::string path = path_argument(call, 1);
  if (FileView(call.thread()).carried(path) != nullptr) platform::fail(path, EINVAL);
  return path_result(call, platform::read_link(path));
}

Outcome fs_real_path(Call call) { return path_result(call, FileView(call.thread()).real_path(path_argument(call, 1))); }

// Changing.

Outcome fs_write(Call call) {
  const std::string path = path_argument(call, 1);
  const std::string_view text = call.text(2);
  FileWriter writer(FileView(call.thread()), path);
  writer.write(text);
  writer.commit();
  return success(call);
}

Outcome fs_make_folder(Call call) {
  make_folders(FileView(call.thread()), path_argument(call, 1));
  return success(call);
}

Outcome fs_make_link(Call call) {
  const std::string target = path_argument(call, 1);
  platform::make_link(target, changeable_path(call, 2));
  return success(call);
}

template <void (*transfer)(const FileView&, const std::string&, const std::string&)>
Outcome fs_transfer(Call call) {
  const std::string from = path_argument(call, 1);
  transfer(FileView(call.thread()), from, path_argument(call, 2));
  return success(call);
}

Outcome fs_remove(Call call) {
  platform::remove_path(changeable_path(call, 1));
  return success(call);
}

Outcome fs_remove_tree(Call call) {
  remove_tree(FileView(call.thread()), path_argument(call, 1));
  return success(call);
}

// Lua has no octal numerals, so a number here would be as likely to mean 755 as 493.
Outcome fs_set_mode(Call call) {
  const std::string_view digits = call[2].is_string() ? call.text(2) : "";
  const bool is_octal = digits.find_first_not_of("01234567") == std::string_view::npos;
  call.check(is_octal && digits.size() >= 3 && digits.size() <= 4, 2,
             "a string of octal digits expected, such as '755'");
  std::uint32_t mode = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), mode, 8);
  platform::set_mode(changeable_path(call, 1), mode);
  return success(call);
}

Outcome fs_set_modified(Call call) {
  const double time = seconds_argument(call, 2);
  call.check(std::fabs(time) < 1e15, 2, "time out of range");
  platform::set_modified(changeable_path(call, 1), time, Links::follow);
  return success(call);
}

// Folders of the process.

Outcome fs_working_folder(Call call) { return path_result(call, platform::working_folder()); }

Outcome fs_set_working_folder(Call call) {
  platform::set_working_folder(path_argument(call, 1));
  return success(call);
}

Outcome fs_script_folder(Call call) {
  const std::string& folder = call.state().attachment<CarriedFiles>().script_folder;
  if (!folder.empty()) return path_result(call, folder);
  return call.result(Value(), call.new_string("the running code is not from a script file"), Value::integer(ENOENT));
}

// Paths as text.

Outcome fs_join(Call call) {
  std::string path = path_argument(call, 1);
  for (int index = 2; index <= call.count(); ++index) path = bounded_path(join_paths(path, path_argument(call, index)));
  return path_result(call, path);
}

Outcome fs_split(Call call) {
  const std::string path = path_argument(call, 1);
  const SplitPath split = split_path(path);
  call.push(call.new_string(split.folder));
  call.push(call.new_string(split.name));
  return Outcome::results(2);
}

Outcome fs_split_extension(Call call) {
  const std::string path = path_argument(call, 1);
  const std::string_view extension = extension_of(path);
  call.push(call.new_string(std::string_view(path).substr(0, path.size() - extension.size())));
  call.push(call.new_string(extension));
  return Outcome::results(2);
}

Outcome fs_normalize(Call call) { return path_result(call, normal_path(path_argument(call, 1))); }

Outcome fs_absolute(Call call) { return path_result(call, absolute_path(path_argument(call, 1))); }

Outcome fs_relative(Call call) {
  const std::string path = path_argument(call, 1);
  return path_result(call, relative_path(path, call.is_given(2) ? path_argument(call, 2) : "."));
}

constexpr auto fs_functions = std::to_array<LibraryFunction>({
    {"absolute", with_system<fs_absolute>},
    {"copy", with_system<fs_transfer<copy_tree>>},
    {"exists", with_system<fs_exists>},
    {"glob", with_system<fs_glob>},
    {"is_file", with_system<fs_has_type<FileType::file>>},
    {"is_folder", with_system<fs_has_type<FileType::folder>>},
    {"is_link", with_system<fs_has_type<FileType::link>>},
    {"join", with_system<fs_join>},
    {"link_status", with_system<fs_status<Links::keep>>},
    {"list", with_system<fs_list>},
    {"make_folder", with_system<fs_make_folder>},
    {"make_link", with_system<fs_make_link>},
    {"move", with_system<fs_transfer<move_tree>>},
    {"normalize", with_system<fs_normalize>},
    {"read", with_system<fs_read>},
    {"read_link", with_system<fs_read_link>},
    {"real_path", with_system<fs_real_path>},
    {"relative", with_system<fs_relative>},
    {"remove", with_system<fs_remove>},
    {"remove_tree", with_system<fs_remove_tree>},
    {"script_folder", fs_script_folder},
    {"set_mode", with_system<fs_set_mode>},
    {"set_modified", with_system<fs_set_modified>},
    {"set_working_folder", with_system<fs_set_working_folder>},
    {"split", with_system<fs_split>},
    {"split_extension", with_system<fs_split_extension>},
    {"status", with_system<fs_status<Links::follow>>},
    {"temporary_folder", with_system<fs_temporary_folder>},
    {"walk", fs_walk},
    {"working_folder", with_system<fs_working_folder>},
    {"write", with_system<fs_write>},
});

}  // namespace

std::string_view name_of(FileType type) {
  switch (type) {
    case FileType::file: return "file";
    case FileType::folder: return "folder";
    case FileType::link: return "link";
    case FileType::pipe: return "pipe";
    case FileType::socket: return "socket";
    case FileType::device: break;
  }
  return "device";
}

Outcome open_fs(Call call) {
  push_library(call, fs_functions);
  return Outcome::results(1);
}

}  // namespace perigee::modules
