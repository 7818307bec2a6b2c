#include "vm/capi/exceptions.h"

#include <unwind.h>

#include <exception>

#include "vm/capi/slots.h"
#include "vm/platform/unwinder.h"
#include "vm/runtime/host_exceptions.h"

namespace perigee::capi {
namespace {

// What is thrown. A destructor may use the API, so the cause is kept in the Landing, where the collector finds it.
struct Leaving {
  const Landing* target;
};

}  // namespace

void throw_to_landing(State& state) {
  ApiState& api = *state.c_api;
  Landing& landing = *api.landing;
  Thread& thread = landing.thread;
  Departure departure{api.outcome, std::exchange(api.resumption, std::nullopt), std::exchange(state.error, {})};
  if (departure.outcome.kind == Outcome::Kind::raise && !departure.resumption) {
    // The code that is about to run expects its own frame, and may catch the error and go on.
    departure.error.value = abandon_calls(thread, landing.record_count, departure.error.value);
    const Rooted kept(state, departure.error.value);
    if (Call(thread).make_room(1)) *thread.top++ = kept.value;
  }
  state.retain(departure.error.value);
  landing.keep(departure);
  platform::prepare_unwinders();
  throw Leaving{&landing};
}

// A C++ throw that finds no handler ends the process, and this does not. It is not C++'s, so no other handler takes it.
void offer_error_to_host() {
  auto* exception = new (std::nothrow) _Unwind_Exception{};
  if (exception == nullptr) return;
  exception->exception_class = 0x5047'4545'4c55'4100;  // "PGEELUA"
  exception->exception_cleanup = [](_Unwind_Reason_Code, _Unwind_Exception* caught) { delete caught; };
  platform::prepare_unwinders();
  _Unwind_RaiseException(exception);
  delete exception;
}

void make_error_of_exception(State& state) {
  // One that is not C++'s may be the cancellation of a native thread, which must not be stopped.
  if (!state.c_api->unwinds || !std::current_exception()) throw;
  try {
    throw;
  } catch (const Leaving&) {
    throw;
  } catch (const LuaError&) {  // NOLINT(bugprone-empty-catch): from a callback of the FFI, and pending already
  } catch (const std::bad_alloc&) {
    note_lack_of_memory(state);
  } catch (const std::length_error&) {
    note_lack_of_memory(state);
  } catch (...) {
    // Its frames are gone, so no message handler is called.
    state.error = {state.c_api->exception_message, Status::runtime_error, true};
  }
}

void Landing::take_exception() {
  State& state = thread.state;
  ApiState& api = *state.c_api;
  if (!api.unwinds) throw;
  try {
    throw;
  } catch (const Leaving& leaving) {
    if (leaving.target != this) throw;
    api.outcome = departure.outcome;
    api.resumption = departure.resumption;
    state.error = departure.error;
  } catch (...) {
    // The caller of a reader or a writer is the host.
    if ((role == Role::callback && !thread.is_in_hook) || !is_protected_by_vm(thread)) throw;
    make_error_of_exception(state);
    api.outcome = Outcome::raise();
  }
}

}  // namespace perigee::capi
