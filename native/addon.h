// What the addon's files share. The addon stands in for hardware and holds no kernel logic;
// lib/host/addon.ts documents each export.
#pragma once

#include <napi.h>

#include <cstdint>
#include <memory>
#include <set>
#include <string>

// Words that native code writes and JavaScript reads. One set for each JavaScript thread.
struct Shared {
  int32_t* pending = nullptr;      // what every safepoint checks
  double* time = nullptr;          // the latest clock reading
  int32_t* stop_signal = nullptr;  // the number of a caught SIGINT or SIGTERM
  Napi::ObjectReference pending_owner, time_owner, stop_signal_owner;
  std::set<int> sockets;       // those that are open
  Napi::ObjectReference bait;  // weak; it goes when V8 collects garbage
};

// Throws unless `attach` has supplied the pending word.
Shared& SharedOf(Napi::Env env);

// What the safepoints of every C program check. Null until there is one.
extern int32_t* probe_word;

inline void SetPending(int32_t* word) {
  __atomic_store_n(word, 1, __ATOMIC_SEQ_CST);
  int32_t* probe = __atomic_load_n(&probe_word, __ATOMIC_SEQ_CST);
  if (probe != nullptr) __atomic_store_n(probe, 1, __ATOMIC_SEQ_CST);
}

// An Error for the current errno, with Node's `code` and `syscall` properties.
Napi::Error SystemError(Napi::Env env, const char* syscall);

double NumberArgument(const Napi::CallbackInfo& info, size_t index, double min, double max);

inline int DescriptorArgument(const Napi::CallbackInfo& info, size_t index) {
  return NumberArgument(info, index, 0, INT32_MAX);
}

// Three arguments: a Uint8Array, a start and a length.
struct Bytes {
  uint8_t* data;
  size_t size;
};
Bytes BytesArgument(const Napi::CallbackInfo& info, size_t index);

// A system call's result, or minus its errno.
Napi::Value CountOrError(Napi::Env env, ssize_t result);

// Throws unless the argument is an Int32Array in shared memory, which nothing can detach or move.
int32_t* SharedWordArgument(const Napi::CallbackInfo& info, size_t index);

// While it lives, a SIGBUS in what it covers leaves `id` in `lost` and sets the pending word.
struct Guard {
  int32_t* pending;
  int32_t* lost;
  int32_t id;
  Napi::ObjectReference lost_owner;

  void Cover(void* start, size_t size);
  ~Guard();
};

// Freed with its ArrayBuffer. `unmap` may release the pages earlier.
struct Mapping {
  void* address;
  size_t size;
  std::unique_ptr<Guard> guard;

  void Release();
  ~Mapping() { Release(); }
};
// Throws unless the argument came from `map` and is still mapped.
Mapping& MappingArgument(const Napi::CallbackInfo& info, size_t index);

// An object that calls JavaScript back from the event loop, with the function that is its
// constructor's first argument. It lives until it is closed or its thread ends.
class LoopClient {
 protected:
  explicit LoopClient(const Napi::CallbackInfo& info);
  virtual ~LoopClient() = default;
  uv_loop_s* loop() const { return loop_; }
  // The constructor has succeeded, so `Release` will be called exactly once.
  void Opened(const Napi::CallbackInfo& info);
  void EnsureOpen() const;
  void Call();
  void Close();
  virtual void Release() = 0;

 private:
  static void OnThreadEnd(void* client);

  Napi::Env env_;
  Napi::AsyncContext context_;
  Napi::FunctionReference callback_;
  Napi::ObjectReference receiver_;
  uv_loop_s* loop_;
  bool open_ = false;
};

void ExportAlarm(Napi::Env env, Napi::Object exports);
void ExportClock(Napi::Env env, Napi::Object exports);
void ExportDescriptors(Napi::Env env, Napi::Object exports);
void ExportLinearMemory(Napi::Env env, Napi::Object exports);
void ExportLocks(Napi::Env env, Napi::Object exports);
void ExportMapping(Napi::Env env, Napi::Object exports);
void ExportSignals(Napi::Env env, Napi::Object exports);
void ExportSockets(Napi::Env env, Napi::Object exports);
void ExportTerminals(Napi::Env env, Napi::Object exports);
void ExportThread(Napi::Env env, Napi::Object exports);
void ExportTruncation(Napi::Env env, Napi::Object exports);
void ExportWatcher(Napi::Env env, Napi::Object exports);
