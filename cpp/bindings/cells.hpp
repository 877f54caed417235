// The cells of a line of delimited text, and the numbers and dates that leave no room for doubt.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

namespace floodlab::python {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Takes the first line off the text.
inline std::string_view next_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

// A space as the delimiter stands for any run of spaces and tabs.
class Cells {
 public:
  Cells(std::string_view line, char delimiter)
      : rest_(line), delimiter_(delimiter), also_(delimiter == ' ' ? '\t' : delimiter) {}

  // Cells past the end of the line are empty. The first `unchecked` characters may hold anything.
  std::string_view next(std::size_t unchecked) {
    skip_padding();
    std::string_view cell;
    if (rest_.starts_with('"')) {
      const std::size_t close = rest_.find('"', 1);
      plain_ = plain_ && close != std::string_view::npos;
      cell = rest_.substr(1, close - 1);
      rest_.remove_prefix(std::min(cell.size() + 2, rest_.size()));
      if (delimiter_ != ' ') skip_padding();
      plain_ = plain_ && (rest_.empty() || ends_cell(rest_.front()));
    } else {
      std::size_t size = std::min(unchecked, rest_.size());
      while (size < rest_.size() && !ends_cell(rest_[size])) ++size;
      cell = rest_.substr(0, size);
      rest_.remove_prefix(size);
    }
    more_ = !rest_.empty() && ends_cell(rest_.front());
    rest_.remove_prefix(more_ ? 1 : 0);
    return cell;
  }

  // Whether every cell has been taken, and each quote only enclosed a cell.
  bool finished() {
    skip_padding();
    return plain_ && (delimiter_ == ' ' ? rest_.empty() : !more_);
  }

 private:
  bool ends_cell(char c) const { return c == delimiter_ || c == also_; }
  void skip_padding() {
    while (!rest_.empty() &&
           (rest_.front() == ' ' || (delimiter_ == ' ' && rest_.front() == '\t'))) {
      rest_.remove_prefix(1);
    }
  }

  std::string_view rest_;
  char delimiter_, also_;
  bool more_ = false;
  bool plain_ = true;
};

// Correctly rounded if it has at most 15 digits, and otherwise within two roundings. None if it has
// more than 19, or would need a power of ten that a double does not hold exactly.
inline std::optional<double> number_in(std::string_view cell, char mark) {
  static constexpr auto powers = [] {
    std::array<double, 23> result{1};
    for (std::size_t i = 1; i < result.size(); ++i) result[i] = 10 * result[i - 1];
    return result;
  }();
  while (cell.ends_with(' ')) cell.remove_suffix(1);
  const auto take = [&](char c) {
    const bool found = cell.starts_with(c);
    cell.remove_prefix(found ? 1 : 0);
    return found;
  };
  const auto sign = [&] { return take('+') || !take('-') ? 1 : -1; };
  bool fits = true;
  const auto digits = [&](std::uint64_t& value) {
    std::int64_t count = 0;
    for (; !cell.empty() && is_digit(cell.front()); cell.remove_prefix(1), ++count) {
      fits = fits && value < 1'000'000'000'000'000'000;
      value = 10 * value + static_cast<std::uint64_t>(cell.front() - '0');
    }
    return count;
  };
  const double direction = sign();
  std::uint64_t mantissa = 0;
  const std::int64_t whole = digits(mantissa);
  std::int64_t exponent = take(mark) ? -digits(mantissa) : 0;
  if (whole == 0 && exponent == 0) return std::nullopt;
  if (take('e') || take('E')) {
    const std::int64_t way = sign();
    std::uint64_t size = 0;
    if (digits(size) == 0 || size > 99) return std::nullopt;
    exponent += way * static_cast<std::int64_t>(size);
  }
  const auto place = static_cast<std::size_t>(exponent < 0 ? -exponent : exponent);
  if (!fits || !cell.empty() || place >= powers.size()) return std::nullopt;
  const double value = direction * static_cast<double>(mantissa);
  return exponent < 0 ? value / powers[place] : value * powers[place];
}

// Reads times of one ISO 8601 shape, in which 0 stands for any digit. Parts of a second and time
// zones are left out.
class TimeReader {
 public:
  static constexpr std::size_t date_size = 10;

  explicit TimeReader(std::string shape) : shape_(std::move(shape)) {
    const bool clock = shape_.size() >= 16 && (shape_[10] == ' ' || shape_[10] == 'T');
    clock_parts_ = !clock ? 0 : shape_.size() >= 19 && shape_[16] == ':' ? 3 : 2;
  }

  // Seconds since 1970, if the cell has the shape and is in the calendar.
  std::optional<std::int64_t> operator()(std::string_view cell) {
    if (cell.size() != shape_.size() || cell.size() < date_size) return std::nullopt;
    const auto fits = [&](std::size_t begin, std::size_t end) {
      bool all = true;
      for (std::size_t i = begin; i < end; ++i) {
        all &= static_cast<unsigned char>(cell[i] - shape_[i]) <= (shape_[i] == '0' ? 9 : 0);
      }
      return all;
    };
    const auto pair = [&](std::size_t at) { return 10 * (cell[at] - '0') + (cell[at + 1] - '0'); };
    if (!midnight_ || std::memcmp(cell.data(), date_.data(), date_size) != 0) {
      if (!fits(0, date_size)) return std::nullopt;
      const std::chrono::year_month_day date{std::chrono::year(100 * pair(0) + pair(2)),
                                             std::chrono::month(static_cast<unsigned>(pair(5))),
                                             std::chrono::day(static_cast<unsigned>(pair(8)))};
      if (!date.ok()) return std::nullopt;
      cell.copy(date_.data(), date_size);
      midnight_ = std::int64_t{86'400} * std::chrono::sys_days(date).time_since_epoch().count();
    }
    const int hour = clock_parts_ > 0 ? pair(11) : 0;
    const int minute = clock_parts_ > 0 ? pair(14) : 0;
    const int second = clock_parts_ > 2 ? pair(17) : 0;
    if (!fits(date_size, cell.size()) || hour > 23 || minute > 59 || second > 59)
      return std::nullopt;
    return *midnight_ + std::int64_t{60} * (hour * 60 + minute) + second;
  }

 private:
  std::string shape_;
  int clock_parts_;
  std::array<char, date_size> date_{};  // the latest, which most rows repeat
  std::optional<std::int64_t> midnight_;
};

}  // namespace floodlab::python
