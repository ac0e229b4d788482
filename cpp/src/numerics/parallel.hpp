#pragma once

#include <cstddef>
#include <functional>

namespace ohmstrata {

// Calls work(begin, end) on pieces that cover [0, count), on as many threads as are allowed and as
// the estimated nanoseconds per item pay for. Nested calls stay on their thread. The first
// exception is rethrown in the caller.
//
// Threads live for one call. That costs tens of microseconds, and leaves no pool to break across a
// fork or to be fought over by the host's own threads.
void parallel_for(std::size_t count, double nanoseconds_each,
                  const std::function<void(std::size_t, std::size_t)>& work);

// A caller that shares its work among threads of its own adds one as each starts, and takes one off
// as it ends. They count against the limit, so a loop gets only those that are left.
void occupy_threads(int change);

}  // namespace ohmstrata
