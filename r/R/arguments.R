refuse <- function(...) stop(..., call. = FALSE)

# as.double() alone would read a factor's codes, or join a matrix's columns into one record.
numbers <- function(value, name) {
  if (!is.numeric(value) || length(dim(value)) > 1) {
    refuse(name, " must be a numeric vector, not of class ", class(value)[1])
  }
  as.double(value)
}

one_number <- function(value, name) {
  if (length(value) != 1) refuse(name, " must be one number")
  numbers(value, name)
}

one_word <- function(value, name) {
  if (!is.character(value) || length(value) != 1 || is.na(value)) refuse(name, " must be one word")
  value
}

named_list <- function(values, name, convert) {
  keys <- names(values)
  if (length(values) > 0 && (is.null(keys) || !all(nzchar(keys)) || anyDuplicated(keys))) {
    refuse("each element of ", name, " needs a name of its own")
  }
  values <- lapply(values, function(value) if (is.logical(value)) as.double(value) else value)
  Map(convert, values, sprintf("%s$%s", name, keys))
}

named_numbers <- function(values, name) named_list(values, name, one_number)

named_options <- function(values) {
  named_list(values, "options", function(value, name) {
    if (is.character(value)) one_word(value, name) else numbers(value, name)
  })
}
