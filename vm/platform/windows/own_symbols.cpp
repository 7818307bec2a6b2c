// A C module imports the API from a DLL such as lua54.dll, but must get the functions of lua.exe, whose state it works
// on. The loader binds an import to any loaded DLL of that name. So before the first module, the command loads a
// *stand-in*: a DLL of that name whose exports only jump to its own. A stock Lua's DLL on the search path then does no
// harm, and an executable needs none beside it.
#include "vm/platform/own_symbols.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <cstring>
#include <vector>

#include "vm/platform/windows/library_files.h"
#include "vm/platform/windows/pe_image.h"

namespace perigee::platform {
namespace {

struct OwnFunction {
  std::string_view name;
  void* address;
};

// In the order of their names, as the loader needs them.
std::vector<OwnFunction> own_functions() {
  const PeImage image(GetModuleHandleW(nullptr));
  const auto& exports = *image.table<IMAGE_EXPORT_DIRECTORY>(IMAGE_DIRECTORY_ENTRY_EXPORT);
  std::vector<OwnFunction> functions;
  for (DWORD index = 0; index < exports.NumberOfNames; ++index) {
    const WORD ordinal = image.at<WORD>(exports.AddressOfNameOrdinals)[index];
    functions.push_back({image.at<char>(image.at<DWORD>(exports.AddressOfNames)[index]),
                         image.at<void>(image.at<DWORD>(exports.AddressOfFunctions)[ordinal])});
  }
  return functions;
}

// After the headers come the slots with the targets of the jumps, which are filled once it is loaded; and then the
// jumps and the table of exports. Nothing in it needs relocation, and an offset in the file is the same in memory.
class StandInFile {
 public:
  static constexpr DWORD page = 4096;
  static constexpr DWORD slots_start = page;

  StandInFile(const std::vector<OwnFunction>& functions, std::string_view name)
      : count_(static_cast<DWORD>(functions.size())), code_start_(slots_start + whole_pages(count_ * sizeof(void*))) {
    bytes_.resize(code_start_);
    add_jumps();
    const DWORD exports_start = end();
    add_exports(functions, name);
    const IMAGE_DATA_DIRECTORY exports{exports_start, end() - exports_start};
    bytes_.resize(whole_pages(end()));
    write_headers(exports);
  }

  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  static constexpr DWORD jump_size = 8;

  static DWORD whole_pages(std::size_t size) { return static_cast<DWORD>((size + page - 1) / page * page); }
  [[nodiscard]] DWORD end() const { return static_cast<DWORD>(bytes_.size()); }

  template <typename T>
  DWORD put(DWORD offset, const T& value) {
    bytes_.replace(offset, sizeof value, reinterpret_cast<const char*>(&value), sizeof value);
    return offset + sizeof value;
  }

  void add_jumps() {
    for (DWORD index = 0; index < count_; ++index) {
      bytes_ += "\xff\x25";  // jmp [rip + distance]
      put<DWORD>(end(), slots_start + index * sizeof(void*) - (end() + sizeof(DWORD)));
      bytes_ += "\xcc\xcc";
    }
  }

  void add_exports(const std::vector<OwnFunction>& functions, std::string_view name) {
    const DWORD start = end();
    IMAGE_EXPORT_DIRECTORY exports{};
    exports.Base = 1;
    exports.NumberOfFunctions = exports.NumberOfNames = count_;
    exports.AddressOfFunctions = start + sizeof exports;
    exports.AddressOfNames = exports.AddressOfFunctions + count_ * sizeof(DWORD);
    exports.AddressOfNameOrdinals = exports.AddressOfNames + count_ * sizeof(DWORD);
    exports.Name = exports.AddressOfNameOrdinals + count_ * sizeof(WORD);
    bytes_.resize(exports.Name);
    bytes_.append(name).push_back('\0');
    put(start, exports);
    for (DWORD index = 0; index < count_; ++index) {
      put<DWORD>(exports.AddressOfFunctions + index * sizeof(DWORD), code_start_ + index * jump_size);
      put<DWORD>(exports.AddressOfNames + index * sizeof(DWORD), end());
      put<WORD>(exports.AddressOfNameOrdinals + index * sizeof(WORD), index);
      bytes_.append(functions[index].name).push_back('\0');
    }
  }

  static IMAGE_SECTION_HEADER section(std::string_view name, DWORD start, DWORD end, DWORD kind) {
    IMAGE_SECTION_HEADER header{};
    std::ranges::copy(name, header.Name);
    header.VirtualAddress = header.PointerToRawData = start;
    header.Misc.VirtualSize = header.SizeOfRawData = end - start;
    header.Characteristics = kind | IMAGE_SCN_MEM_READ;
    return header;
  }

  void write_headers(IMAGE_DATA_DIRECTORY exports) {
    IMAGE_DOS_HEADER first{};
    first.e_magic = IMAGE_DOS_SIGNATURE;
    first.e_lfanew = sizeof first;
    IMAGE_NT_HEADERS headers{};
    headers.Signature = IMAGE_NT_SIGNATURE;
    headers.FileHeader.Machine = IMAGE_FILE_MACHINE_AMD64;
    headers.FileHeader.NumberOfSections = 2;
    headers.FileHeader.SizeOfOptionalHeader = sizeof headers.OptionalHeader;
    headers.FileHeader.Characteristics = IMAGE_FILE_EXECUTABLE_IMAGE | IMAGE_FILE_LARGE_ADDRESS_AWARE | IMAGE_FILE_DLL;
    auto& image = headers.OptionalHeader;
    image.Magic = IMAGE_NT_OPTIONAL_HDR64_MAGIC;
    image.ImageBase = 0x1'8000'0000;
    image.BaseOfCode = code_start_;
    image.SizeOfCode = end() - code_start_;
    image.SectionAlignment = image.FileAlignment = image.SizeOfHeaders = page;
    image.MajorOperatingSystemVersion = image.MajorSubsystemVersion = 6;
    image.SizeOfImage = end();
    image.Subsystem = IMAGE_SUBSYSTEM_WINDOWS_CUI;
    image.DllCharacteristics = IMAGE_DLLCHARACTERISTICS_DYNAMIC_BASE | IMAGE_DLLCHARACTERISTICS_NX_COMPAT;
    image.NumberOfRvaAndSizes = IMAGE_NUMBEROF_DIRECTORY_ENTRIES;
    image.DataDirectory[IMAGE_DIRECTORY_ENTRY_EXPORT] = exports;
    const std::array sections{
        section(".data", slots_start, code_start_, IMAGE_SCN_CNT_INITIALIZED_DATA | IMAGE_SCN_MEM_WRITE),
        section(".text", code_start_, end(), IMAGE_SCN_CNT_CODE | IMAGE_SCN_MEM_EXECUTE)};
    put(put(put(0, first), headers), sections);
  }

  DWORD count_;
  DWORD code_start_;
  std::string bytes_;
};

// Loaded libraries belong to the process, so this does too.
struct StandIns {
  std::string version;
  std::vector<void*> modules;
  std::string failure;
};

StandIns& stand_ins() {
  static StandIns all;
  return all;
}

// "5.4" for lua54.dll and lua5.4.dll, and empty for a DLL that is no Lua.
std::string version_in_name(std::string name) {
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (name.starts_with("lua5.")) name.erase(4, 1);
  const bool is_lua = name.size() == 9 && name.starts_with("lua5") && name.ends_with(".dll");
  return is_lua ? std::string("5.") + name[4] : "";
}

}  // namespace

void offer_own_symbols(std::string_view version, std::string_view withheld) {
  const std::string spaced = " " + std::string(withheld) + " ";
  std::vector<OwnFunction> functions = own_functions();
  std::erase_if(functions, [&](const OwnFunction& each) {
    return spaced.find(" " + std::string(each.name) + " ") != std::string::npos;
  });
  StandIns& all = stand_ins();
  all.version = version;
  for (const std::string& name : {std::string("lua5") + version.back() + ".dll", "lua" + all.version + ".dll"}) {
    void* module = load_library_bytes(name, StandInFile(functions, name).bytes(), all.failure);
    if (module == nullptr) continue;
    void** slots = PeImage(static_cast<HMODULE>(module)).at<void*>(StandInFile::slots_start);
    std::ranges::transform(functions, slots, &OwnFunction::address);
    all.modules.push_back(module);
  }
}

std::string mismatch_of_module(void* library) {
  const StandIns& all = stand_ins();
  const PeImage image(static_cast<HMODULE>(library));
  const auto* import = image.table<IMAGE_IMPORT_DESCRIPTOR>(IMAGE_DIRECTORY_ENTRY_IMPORT);
  for (; import != nullptr && import->Name != 0; ++import) {
    const std::string name = image.at<char>(import->Name);
    const std::string version = version_in_name(name);
    if (version.empty() || std::ranges::count(all.modules, GetModuleHandleA(name.c_str())) != 0) continue;
    if (version != all.version) return "it imports " + name + ", so it is not for Lua " + all.version;
    return all.failure.empty() ? "it imports " + name + ", and another copy of that has been loaded" : all.failure;
  }
  return {};
}

}  // namespace perigee::platform
