#pragma once

#include "core/message.h"
#include "core/parallel.h"

namespace htc3d {

void send(const Message& message, int rank, const Communicator& communicator);
Message receive(int rank, const Communicator& communicator);

/// The root's message, on every rank. Collective.
Message from_root(const Message& message, const Communicator& communicator);

/// Gives every rank the root's values, which are such as a `Message` takes. Collective.
template <class... Values>
void broadcast(const Communicator& communicator, Values&... values) {
  if (communicator.size() == 1) return;
  if (communicator.is_root())
    from_root(Message().put(values...), communicator);
  else
    from_root({}, communicator).take(values...);
}

/// The root's `value`, on every rank. Processors differ in the last bits of their functions, so whatever
/// decides which messages follow must come from one of them. Collective.
template <class Value>
Value as_on_root(Value value, const Communicator& communicator) {
  broadcast(communicator, value);
  return value;
}

}  // namespace htc3d
