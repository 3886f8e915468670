#pragma once

// A damaged file can make HDF5 or CharLS crash, or run without end. They are therefore called only in a
// second process, whose death is an error about the file.

#include "core/input/byte_source.h"
#include "core/message.h"

namespace htc3d {

/// The second process crashed, or was stopped for taking too long.
class ReaderCrash : public Damage {
 public:
  ReaderCrash(const std::string& file, std::string_view cause, bool in_library, std::string output)
      : Damage(file, cause), within_library(in_library), last_words(std::move(output)) {}

  bool within_library;     ///< if not, our own code is at fault, or the library had spoiled its memory
  std::string last_words;  ///< its standard error, where a sanitizer reports
};

/// It shares no memory with its caller, and may keep what it likes from one request to the next.
using IsolatedTask = Message (*)(Message& request);

/// Runs the task in the second process, and passes on its answer or its error. `file` and `library` are for
/// messages. Each call of the library may take `seconds` of processor time, which neither a slow disk nor a
/// busy machine uses up.
Message run_isolated(IsolatedTask task, const Message& request, double seconds, const std::string& file,
                     std::string_view library);

/// The process starts when it is first needed, and anew after an error. A program calls this before MPI_Init,
/// since some networks make a later fork unsafe.
void start_isolated_process();

/// Within a task, marks the time that is spent in the library.
class LibraryCall {
 public:
  LibraryCall();
  LibraryCall(const LibraryCall&) = delete;
  LibraryCall& operator=(const LibraryCall&) = delete;
  ~LibraryCall();

  /// Whether this is the second process, and it is within such a call.
  static bool is_running();
};

}  // namespace htc3d
