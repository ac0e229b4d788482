#include "numerics/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "numerics/require.hpp"
#include "ohmstrata/runtime.hpp"

namespace ohmstrata {
namespace {

constexpr double kNanosecondsWorthAThread = 150e3;
constexpr std::size_t kPiecesPerThread = 16;

std::atomic<int> thread_limit{1}, occupied{0};
thread_local bool inside_parallel_for = false;

}  // namespace

void set_threads(int count) {
  require(count >= 1, "the thread count must be at least 1");
  thread_limit = count;
}

int threads() { return thread_limit; }

void occupy_threads(int change) { occupied += change; }

void parallel_for(std::size_t count, double nanoseconds_each,
                  const std::function<void(std::size_t, std::size_t)>& work) {
  const double items = static_cast<double>(count);
  const int free = std::max(threads() - std::max(occupied - 1, 0), 1);
  const auto workers = static_cast<std::size_t>(std::min(
      {static_cast<double>(free), items, items * nanoseconds_each / kNanosecondsWorthAThread}));
  if (workers < 2 || inside_parallel_for) {
    work(0, count);
    return;
  }

  const std::size_t piece = std::max<std::size_t>(1, count / (workers * kPiecesPerThread));
  std::atomic<std::size_t> next{0};
  std::exception_ptr failure;
  std::mutex failure_mutex;
  const auto take_pieces = [&] {
    inside_parallel_for = true;
    try {
      for (std::size_t begin; (begin = next.fetch_add(piece)) < count;) {
        work(begin, std::min(begin + piece, count));
      }
    } catch (...) {
      const std::lock_guard lock(failure_mutex);
      if (!failure) failure = std::current_exception();
      next = count;
    }
    inside_parallel_for = false;
  };

  std::vector<std::thread> helpers;
  helpers.reserve(workers - 1);
  try {
    while (helpers.size() + 1 < workers) helpers.emplace_back(take_pieces);
  } catch (const std::exception&) {
    // The system has no more threads, or no memory for one: those that started share the work.
  }
  take_pieces();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace ohmstrata
