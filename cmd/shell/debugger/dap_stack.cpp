#include "cmd/shell/debugger/dap_stack.h"

#include <utf8.h>

#include <algorithm>
#include <array>

#include "cmd/shell/debugger/presentation.h"
#include "vm/runtime/errors.h"
#include "vm/tools/debugger/inspection.h"

namespace perigee::shell {
namespace {

// The text up to a position, which has a line from 0 and a column in UTF-16 code units.
std::string text_before(std::string text, int line, int column) {
  std::size_t start = 0;
  for (; line > 0 && text.find('\n', start) != std::string::npos; --line) start = text.find('\n', start) + 1;
  if (!utf8::is_valid(text.begin(), text.end())) throw Refusal{"'text' must be UTF-8"};
  auto end = text.begin() + static_cast<std::ptrdiff_t>(start);
  while (column > 0 && end != text.end()) column -= utf8::next(end, text.end()) > 0xFFFF ? 2 : 1;
  text.erase(end, text.end());
  return text;
}

}  // namespace

DapStack::DapStack(const tools::Stop& stop, tools::Debugger& debugger, const DapClient& client)
    : stop_(stop),
      debugger_(debugger),
      client_(client),
      calls_(std::span(stop.calls).subspan(tools::first_lua_call(stop.calls))) {}

int DapStack::frame_id(const Json& arguments) const {
  const int id = arguments.integer_or("frameId", 1);
  if (id < 1 || id > std::ssize(calls_)) throw Refusal{"there is no such frame"};
  return id;
}

Json DapStack::stopped_event() const {
  // In the order of Stop::Reason.
  constexpr std::array reasons{"entry",           "step",     "pause", "breakpoint", "function breakpoint",
                               "data breakpoint", "exception"};
  Json event = Json::object(
      {{"reason", reasons[static_cast<std::size_t>(stop_.reason)]}, {"threadId", 1}, {"allThreadsStopped", true}});
  if (!stop_.ids.empty()) event.set("hitBreakpointIds", Json::list({stop_.ids.begin(), stop_.ids.end()}));
  if (!stop_.changes.empty()) event.set("text", stop_.changes[0].description);
  if (!stop_.problem.empty()) event.set("text", stop_.problem);
  if (stop_.reason == tools::Stop::Reason::error) event.set("text", stop_.error_text);
  return event;
}

Json DapStack::describe_source(const tools::Source& source) const {
  if (source.path.empty() && !source.text) return {};
  const std::string name = source.path.empty() ? short_source(source.main.source.value_or("=?")).str()
                                               : source.spelled_path.substr(source.spelled_path.rfind('/') + 1);
  Json described = Json::object({{"name", name}});
  source.path.empty() ? described.set("sourceReference", source.id)
                      : described.set("path", client_.path_for_client(source));
  if (debugger_.skipped_files.contains(source)) described.set("presentationHint", "deemphasize");
  return described;
}

Json DapStack::stack_trace(const Json& arguments) const {
  const std::size_t first = std::max(arguments.integer_or("startFrame", 0), 0);
  const int levels = arguments.integer_or("levels", 0);
  const std::size_t end = levels > 0 ? std::min(first + levels, calls_.size()) : calls_.size();
  Json frames = Json::list();
  for (std::size_t index = first; index < end; ++index) {
    const Frame& call = calls_[index];
    const tools::Source* its_source = debugger_.sources().of(call);
    const Json source = its_source != nullptr ? describe_source(*its_source) : Json();
    Json frame = Json::object({{"id", index + 1},
                               {"name", tools::name_of_call(call)},
                               {"line", source.is_null() ? 0 : client_.line_for_client(call.line())},
                               {"column", source.is_null() ? 0 : client_.first_column()}});
    frames.add((source.is_null() ? frame.set("presentationHint", "subtle") : frame.set("source", source)).packed());
  }
  return std::move(Json::object({{"totalFrames", calls_.size()}}).set("stackFrames", std::move(frames)));
}

Json DapStack::source(const Json& arguments) const {
  const int id = arguments.members("source").integer_or("sourceReference", arguments.integer_or("sourceReference", 0));
  const tools::Source* found = debugger_.sources().with_id(id);
  if (found == nullptr || !found->text) throw Refusal{"there is no such source"};
  return Json::object({{"content", *found->text}, {"mimeType", "text/x-lua"}});
}

Json DapStack::exception_info() const {
  if (stop_.reason != tools::Stop::Reason::error) throw Refusal{"the program has not stopped for an error"};
  Json details = Json::object({{"message", stop_.error_text}, {"stackTrace", traceback_text(stop_.thread, 0)}});
  if (!stop_.error.is_string()) details.set("typeName", display_type_name(stop_.thread.state, stop_.error));
  return Json::object({{"exceptionId", "error"},
                       {"description", stop_.error_text},
                       {"breakMode", stop_.is_caught ? "always" : "unhandled"},
                       {"details", details}});
}

Json DapStack::completions(const Json& arguments) const {
  const int line = std::max(arguments.integer_or("line", client_.first_line()), 0) - client_.first_line();
  const int column = std::max(arguments.integer("column"), 0) - client_.first_column();
  const Completions found =
      complete_in_scope(scope(frame_id(arguments)), text_before(arguments.text("text"), line, column));
  Json targets = Json::list();
  for (const std::string& name : found.names)
    targets.add(Json::object({{"label", name}, {"length", found.typed_size}}));
  return Json::object({{"targets", targets}});
}

}  // namespace perigee::shell
