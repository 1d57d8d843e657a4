# Take any form of a sample, and let the forms that this package returns be subset.

.as_sample <- function(x) {
  if (inherits(x, "fuzzy_sample") || (is.list(x) && identical(names(x), .FIELDS))) {
    return(unclass(x))
  }
  if (inherits(x, "fuzzy_column")) x <- fuzzy$unnest(list2DF(list(number = x)))
  if (is.data.frame(x) && all(.ENDS %in% names(x))) x <- as.matrix(x[.ENDS])
  if (is.numeric(x) && (is.matrix(x) && ncol(x) == 4 || is.null(dim(x)) && length(x) == 4)) {
    return(.nested(.of_trapezoids(matrix(x, ncol = 4))))
  }
  if (is.data.frame(x) && !is_one_number(x)) {
    return(.of_text(list2DF(lapply(x, .as_text)), character(), "sample"))
  }
  if (!.holds_numbers(x)) {
    stop(
      "sample must be a matrix of four ends, a list of fuzzy numbers, or a tidy data frame; got ",
      class(x)[1], ".",
      call. = FALSE
    )
  }
  ends <- .trapezoid_ends(x)
  if (is.null(ends)) {
    return(.as_sample(.knots_table(x)))
  }
  .of_trapezoids(ends, if (is_simulated(x)) x$original)
}

.FIELDS <- c("alpha", "lower", "upper", "numbers", "by")
.ENDS <- c("a1", "a2", "a3", "a4")

.as_text <- function(x) {
  # 17 digits give back the same double.
  text <- if (is.double(x) && !is.object(x)) sprintf("%.17g", x) else as.character(x)
  replace(text, is.na(x), NA)
}

.of_trapezoids <- function(ends, original = NULL) {
  if (!all(is.finite(ends))) stop("sample must have finite ends; got NA or Inf.", call. = FALSE)
  numbers <- list(sample_id = seq_len(nrow(ends)) - 1L)
  numbers$original <- original
  list(
    alpha = c(0, 1), lower = t(ends[, 1:2, drop = FALSE]), upper = t(ends[, 4:3, drop = FALSE]),
    numbers = list2DF(numbers), by = character()
  )
}

# Whether x is a fuzzy number, a list of them, or the list of FuzzySimRes.
.holds_numbers <- function(x) {
  if (is_simulated(x)) x <- x$value
  is_list <- is.list(x) && !is.object(x) && length(x) > 0
  is_one_number(x) || (is_list && all(vapply(x, is_one_number, NA)))
}

# The matrix of such numbers; NULL unless all are trapezoids.
.trapezoid_ends <- function(x) {
  if (is_simulated(x)) x <- x$value
  if (is_one_number(x)) x <- list(x)
  if (all(vapply(x, function(each) class(each)[1], "") == "TrapezoidalFuzzyNumber")) {
    t(vapply(unname(x), function(each) c(each@a1, each@a2, each@a3, each@a4), numeric(4)))
  }
}

# The tidy table of such numbers, with a row for each knot.
.knots_table <- function(x) {
  parts <- take_apart(x, NULL)
  counts <- parts$knot_counts
  table <- list(
    sample_id = rep(seq_along(counts) - 1L, counts),
    side = c("right", "left")[parts$is_left + 1], x = parts$x, alpha = parts$alpha
  )
  if (!is.null(parts$original)) table$original <- rep(parts$original, counts)
  list2DF(table)
}

.with_class <- function(sample) structure(sample, class = "fuzzy_sample")

.places <- function(count, i) {
  places <- seq_len(count)[i]
  if (anyNA(places)) stop("i must pick among the ", count, " numbers.", call. = FALSE)
  places
}

length.fuzzy_sample <- function(x) ncol(x$lower)

`[.fuzzy_sample` <- function(x, i) {
  places <- .places(length(x), i)
  x <- unclass(x)
  x$lower <- x$lower[, places, drop = FALSE]
  x$upper <- x$upper[, places, drop = FALSE]
  x$numbers <- list2DF(lapply(x$numbers, `[`, places))
  .with_class(x)
}

`[[.fuzzy_sample` <- function(x, i) if (is.character(i)) unclass(x)[[i]] else x[i]

as.list.fuzzy_sample <- function(x, ...) lapply(seq_len(length(x)), function(i) x[i])

print.fuzzy_sample <- function(x, ...) {
  cat("A sample of", length(x), "fuzzy numbers on", length(x$alpha), "levels\n")
  invisible(x)
}

`[.fuzzy_simres` <- function(x, i) {
  if (is.character(i)) {
    return(unclass(x)[i])
  }
  places <- .places(length(x$value), i)
  structure(list(original = x$original[places], value = x$value[places]), class = class(x))
}

# A column of fuzzy numbers holds their exact text, and shows the short text in its names.
`[.fuzzy_column` <- function(x, i) structure(unclass(x)[i], class = "fuzzy_column")

as.data.frame.fuzzy_column <- as.data.frame.vector

format.fuzzy_column <- function(x, ...) if (is.null(names(x))) as.character(x) else names(x)

print.fuzzy_column <- function(x, ...) {
  print(format(x), quote = FALSE)
  invisible(x)
}
