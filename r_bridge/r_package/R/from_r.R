# Take any fuzzy object apart into plain vectors, so that it reaches Python in one piece.

take_apart <- function(x, alphas) {
  if (is_one_number(x)) x <- list(x)
  if (is.complex(x) && is.null(dim(x))) x <- data.frame(number = c(unclass(x)))
  if (is.data.frame(x)) {
    return(list(table = x, row_names = if (is.character(attr(x, "row.names"))) rownames(x)))
  }
  if (!isS4(x) && is.numeric(x)) {
    return(array_apart(x))
  }
  if (!is.list(x)) refuse_type(x, "obj")
  original <- NULL
  if (length(x) && all(vapply(x, is_table, NA))) {
    is_row <- vapply(x, function(each) is.null(dim(each)), NA)
    if (all(is_row) && length(unique(lapply(x, function(each) c(length(each), names(each))))) == 1) {
      return(array_apart(do.call(rbind, x)))
    }
    return(list(elements = unname(lapply(x, take_apart, alphas)), names = names_or_blanks(x)))
  }
  frames <- vapply(x, function(each) is.data.frame(each) && is_table(each), NA)
  if (any(frames)) {
    first <- if (is.null(names(x))) which(frames)[1] else names(x)[frames][1]
    refuse(
      "value", "obj is a list of several parts (", toString(names(x)), "). Pick one, such as ", first,
      "; in a file, by name=\"object$", first, "\"."
    )
  }
  if (is_simulated(x)) {
    original <- as.numeric(x$original)
    x <- if (is_one_number(x$value)) list(x$value) else x$value
    if (length(original) != length(x)) refuse("value", "obj must have one original for each value.")
  }
  is_group <- vapply(x, function(each) is.list(each) && !is.data.frame(each), NA)
  groups <- if (length(x) && all(is_group)) x else list(x)
  numbers <- do.call(c, c(list(list()), lapply(unname(groups), unname)))
  if (is.null(alphas)) alphas <- sort(unique(unlist(lapply(groups, attr, "alpha"))))
  knots <- lapply(seq_along(numbers), function(i) knots_of(numbers[[i]], alphas, i))
  joined <- function(field) as.numeric(unlist(lapply(knots, `[[`, field)))
  list(
    x = joined("x"), alpha = joined("alpha"), is_left = joined("is_left"),
    knot_counts = vapply(knots, function(each) length(each$x), 0L),
    original = original,
    group_names = if (length(x) && all(is_group)) names_or_blanks(x),
    groups = unname(lapply(groups, identity_of))
  )
}

is_one_number <- function(x) {
  if (isS4(x)) {
    return(is_fuzzy_number(x))
  }
  is.data.frame(x) && setequal(names(x), c("x", "alpha"))
}

is_table <- function(x) !is_one_number(x) && (is.data.frame(x) || (is.numeric(x) && length(x) > 1))

# As FuzzySimRes's generators give it.
is_simulated <- function(x) {
  is.list(x) && setequal(names(x), c("original", "value")) &&
    !is.list(x$original) && !isS4(x$original)
}

is_fuzzy_number <- function(x) {
  # Without its namespace, R would attach the package in order to find the class.
  if (identical(attr(class(x), "package"), "FuzzyNumbers")) need_packages("FuzzyNumbers")
  inherits(x, "FuzzyNumber")
}

refuse_type <- function(x, name) {
  refuse(
    "type", name, " must be a FuzzyNumbers object, a matrix or data frame of ends, a data frame ",
    "of x and alpha, or a list of fuzzy numbers; got an R ", class(x)[1], "."
  )
}

array_apart <- function(x) {
  shape <- if (is.null(dim(x))) length(x) else dim(x)
  names <- if (is.null(dim(x))) list(names(x)) else dimnames(x)
  if (is.null(names)) names <- vector("list", length(shape))
  list(values = as.vector(x), shape = shape, names = unname(names))
}

names_or_blanks <- function(x) {
  if (is.null(names(x))) character(length(x)) else ifelse(is.na(names(x)), "", names(x))
}

# The attribute is trusted only while it still describes the list that carries it.
identity_of <- function(group) {
  numbers <- attr(group, "numbers")
  is_current <- is.data.frame(numbers) && identical(rownames(numbers), as.character(names(group)))
  list(names = as.character(names_or_blanks(group)), numbers = if (is_current) numbers)
}

knots_of <- function(number, alphas, position) {
  name <- paste("obj, element", position)
  if (is.null(number) || (!isS4(number) && is.atomic(number) && all(is.na(number)))) {
    return(outline(c(0, 1), c(NA, NA), c(NA, NA)))
  }
  if (!is_one_number(number)) refuse_type(number, name)
  if (is.data.frame(number)) {
    return(safd_knots(number))
  }
  if (inherits(number, "TrapezoidalFuzzyNumber")) {
    return(outline(c(0, 1), c(number@a1, number@a2), c(number@a4, number@a3)))
  }
  if (inherits(number, "PiecewiseLinearFuzzyNumber")) {
    return(outline(
      c(0, number@knot.alpha, 1), c(number@a1, number@knot.left, number@a2),
      c(number@a4, rev(number@knot.right), number@a3)
    ))
  }
  if (!length(alphas)) {
    refuse(
      "value", name, " is a curved ", class(number), ", so alphas must say at which levels to ",
      "cut it, such as alphas=101; got None."
    )
  }
  curved_knots(number, alphas)
}

outline <- function(alpha, lower, upper) {
  list(x = c(lower, upper), alpha = c(alpha, alpha), is_left = rep(1:0, each = length(alpha)))
}

safd_knots <- function(table) {
  top <- which(table$alpha == max(table$alpha, 0, na.rm = TRUE))
  if (!length(top)) top <- 1
  left <- seq_len(min(top))
  right <- max(top):nrow(table)
  rows <- c(left, right)
  list(x = table$x[rows], alpha = table$alpha[rows], is_left = rep(1:0, lengths(list(left, right))))
}

curved_knots <- function(number, alphas) {
  inner <- alphas[alphas > 0 & alphas < 1]
  lower <- number@lower(inner)
  upper <- number@upper(inner)
  if (anyNA(lower)) { # given by its membership function alone
    lower <- first_reaching(number@left, inner)
    upper <- 1 - first_reaching(function(x) number@right(1 - x), inner)
  }
  outline(
    c(0, inner, 1),
    c(number@a1, number@a1 + (number@a2 - number@a1) * as.numeric(lower), number@a2),
    c(number@a4, number@a3 + (number@a4 - number@a3) * as.numeric(upper), number@a3)
  )
}

first_reaching <- function(rising, levels) {
  at <- rep(1, length(levels))
  for (step in 2^-(1:53)) at <- at - step * (rising(at - step) >= levels)
  at
}
