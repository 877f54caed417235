// The latest few results of a function that depends only on its key.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace floodlab {

// It never waits for its lock, which after a fork may be held for ever: it does the work instead.
template <class Value>
class Memo {
 public:
  explicit Memo(std::size_t capacity) : capacity_(capacity) {}

  template <class Make>
  std::shared_ptr<const Value> get(const std::string& key, const Make& make) {
    if (const std::unique_lock held(lock_, std::try_to_lock); held) {
      for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
        if (entry->first != key) continue;
        std::rotate(entry, entry + 1, entries_.end());
        return entries_.back().second;
      }
    }
    auto value = std::make_shared<const Value>(make());
    if (const std::unique_lock held(lock_, std::try_to_lock); held) {
      if (entries_.size() == capacity_) entries_.erase(entries_.begin());
      entries_.emplace_back(key, value);
    }
    return value;
  }

 private:
  std::size_t capacity_;
  std::mutex lock_;
  std::vector<std::pair<std::string, std::shared_ptr<const Value>>> entries_;  // the oldest first
};

}  // namespace floodlab
