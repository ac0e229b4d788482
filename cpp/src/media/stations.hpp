// Sondes whose reading is a weighted sum of their signal at several stations along the hole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "sondes/model.hpp"

namespace ohmstrata {

// One log's share of the outputs.
struct LogTask {
  const Sonde::Model& sonde;
  std::span<const double> depth;
  double* values;
  double* derivatives;  // of all logs, or null
  const std::int64_t *row_start, *first_column;
};

// The places where a log's signal is needed, each once. Stations are usually whole samples apart,
// so that one reading's outer station is another's centre.
class StationSignals {
 public:
  explicit StationSignals(const LogTask& log);

  // For the signal at each place, with the columns of every reading that uses it.
  LogTask task();

  // Once that is done, adds the weighted sums to the log's outputs.
  void add_to_log() const;

 private:
  LogTask log_;
  std::vector<std::size_t> place_;  // by reading, then by station
  std::vector<double> depth_, values_, derivatives_;
  std::vector<std::int64_t> row_start_, first_column_;
};

}  // namespace ohmstrata
