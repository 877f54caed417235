// Builds a block from single lanes of others. They must all come from one source, across lanes.
#pragma once

#include "samples/sample.hpp"

namespace floodlab::core {

class LaneCollector {
 public:
  void put(std::size_t place, const Sample& from, std::size_t lane);
  // The block so far, whose spare lanes repeat the first. Putting that place again starts afresh.
  Sample block() const;

 private:
  Sample lanes_;
};

}  // namespace floodlab::core
