// Turns a long, regular table of text into arrays. Python decides what its lines and columns mean.
#include "bindings.hpp"
#include "cells.hpp"

namespace floodlab::python {
namespace {

py::str string_of(std::string_view text) { return {text.data(), text.size()}; }

// Both functions read the text from `start`, since a copy of the rest would be slow to make.

// How many lines there are, and by their indices the `last` ones and the first `most` that do not
// begin as most lines do. All digits count as one.
py::tuple unusual_lines(std::string_view text, std::size_t start, std::size_t most,
                        std::size_t last) {
  text = text.substr(start);
  const auto initial = [](std::string_view line) {
    return static_cast<unsigned char>(line.empty() ? '\n' : is_digit(line[0]) ? '0' : line[0]);
  };
  std::array<std::size_t, 256> tally{};
  std::size_t count = 0;
  for (std::string_view rest = text; !rest.empty(); ++count) ++tally[initial(next_line(rest))];
  const auto usual = std::ranges::max_element(tally);
  most = std::min(most, count - *usual);
  py::dict lines;
  std::string_view rest = text;
  for (std::size_t index = 0; lines.size() < most; ++index) {
    const std::string_view line = next_line(rest);
    if (initial(line) != usual - tally.begin()) lines[py::int_(index)] = string_of(line);
  }
  text.remove_suffix(text.ends_with('\n') ? 1 : 0);
  for (std::size_t back = 1; back <= std::min(last, count); ++back) {
    const std::size_t begin = text.rfind('\n') + 1;
    lines[py::int_(count - back)] = string_of(text.substr(begin));
    text = text.substr(0, std::max<std::size_t>(begin, 1) - 1);
  }
  return py::make_tuple(count, lines);
}

// Fills one column. Its `form` is empty for text, a decimal mark, or the shape of an ISO date.
class ColumnReader {
 public:
  ColumnReader(std::string form, std::size_t rows)
      : form_(std::move(form)),
        times_(form_),
        array_(py::dtype(form_.empty()       ? "O"
                         : form_.size() == 1 ? "f8"
                                             : "M8[s]"),
               std::vector{rows}),
        data_(array_.mutable_data()),
        recent_(form_.empty() ? 256 : 0) {}

  const py::array& array() const { return array_; }

  // False if the cell does not have the column's form.
  bool put(std::size_t row, Cells& cells, std::span<const std::string> blanks) {
    const std::string_view cell = cells.next(form_.size() > 1 ? form_.size() : 0);
    if (form_.empty()) {
      static_cast<PyObject**>(data_)[row] = shared(cell).inc_ref().ptr();
      return true;
    }
    if (form_.size() > 1) {
      const auto time = times_(cell);
      static_cast<std::int64_t*>(data_)[row] = time.value_or(0);
      return time.has_value();
    }
    const auto number = number_in(cell, form_[0]);
    static_cast<double*>(data_)[row] = number.value_or(std::numeric_limits<double>::quiet_NaN());
    return number || std::ranges::find(blanks, cell) != blanks.end();
  }

 private:
  // Most text repeats, as a site's name or a flag does, and need not be made again.
  py::handle shared(std::string_view cell) {
    if (recent_[latest_].second && recent_[latest_].first == cell) return recent_[latest_].second;
    latest_ = std::hash<std::string_view>{}(cell) % recent_.size();
    auto& [spelling, object] = recent_[latest_];
    if (!object || spelling != cell) {
      spelling = cell;
      object = string_of(cell);
    }
    return object;
  }

  std::string form_;
  TimeReader times_;
  py::array array_;
  void* data_;
  std::vector<std::pair<std::string_view, py::object>> recent_;
  std::size_t latest_ = 0;
};

// An array for each form, of the `count` lines less those `dropped`, which are in ascending order.
// Or the index of a column in which some cell has another form. Or None, if a line has too many
// cells or any but the plainest quotes.
py::object split_columns(std::string_view text, std::size_t start, char delimiter,
                         const std::vector<std::string>& forms,
                         const std::vector<std::string>& blanks, std::size_t count,
                         const std::vector<std::size_t>& dropped) {
  if (dropped.size() > count) throw std::invalid_argument("more lines are dropped than there are");
  text = text.substr(start);
  const std::size_t rows = count - dropped.size();
  std::vector<ColumnReader> columns;
  columns.reserve(forms.size());
  for (const std::string& form : forms) columns.emplace_back(form, rows);
  auto next_dropped = dropped.begin();
  for (std::size_t index = 0, row = 0; row < rows; ++index) {
    Cells cells(next_line(text), delimiter);
    if (next_dropped != dropped.end() && *next_dropped == index) {
      ++next_dropped;
      continue;
    }
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!columns[i].put(row, cells, blanks)) return py::int_(i);
    }
    if (!cells.finished()) return py::none();
    if (++row % 65536 == 0 && PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  py::list arrays;
  for (const ColumnReader& column : columns) arrays.append(column.array());
  return arrays;
}

}  // namespace

void bind_text(py::module_& module) {
  module.def("unusual_lines", unusual_lines);
  module.def("split_columns", split_columns);
}

}  // namespace floodlab::python
