# Call an exported function by its name, and tell what its result is.

exported <- function(package, name) {
  exports <- getNamespaceExports(package)
  # The methods of an operator are exported under the generic's table.
  if (paste0(".__T__", name, ":base") %in% exports && !name %in% exports) {
    return(baseenv()[[name]])
  }
  known <- Filter(function(each) is.function(getExportedValue(package, each)), exports)
  if (!name %in% known) {
    rule <- paste0("function must be one that ", package, " exports (", toString(sort(known)), ")")
    refuse("value", rule, "; got '", name, "'.")
  }
  getExportedValue(package, name)
}

formals_of <- function(package, name) as.character(names(formals(args(exported(package, name)))))

# `each` is the sample over whose numbers the function runs, if it takes one at a time.
call_exported <- function(package, name, sent, names, each) {
  arguments <- stats::setNames(lapply(sent, in_form, package), names)
  singly <- vapply(sent, function(argument) argument$form == "each", NA)
  f <- exported(package, name)
  run <- function(i) {
    arguments[singly] <- lapply(arguments[singly], function(x) x[[min(i, length(x))]])
    if (package == "FuzzyNumbers") arguments <- with_a_method(f, arguments, singly)
    if (is.primitive(f)) names(arguments) <- NULL
    with_printed_faults(package, do.call(f, arguments, quote = TRUE))
  }
  if (is.null(each)) {
    return(run(1))
  }
  values <- .with_identity(lapply(seq_len(ncol(each$lower)), run), each)
  is_vector <- function(x) is.atomic(x) && is.null(dim(x)) && length(x) == length(values[[1]])
  if (!length(values) || !all(vapply(values, is_vector, NA)) || !length(values[[1]])) {
    return(values)
  }
  rows <- do.call(rbind, c(values))
  structure(if (ncol(rows) == 1) rows[, 1] else rows, named_by_id = TRUE)
}

in_form <- function(argument, package) {
  if (argument$form == "plain") {
    return(argument$value)
  }
  numbers <- function(sample) {
    unname(c(if (package == "SAFD") as_safd(sample) else as_fuzzy_numbers(sample)))
  }
  sample <- argument$value[[1]]
  switch(argument$form,
    each = numbers(sample),
    list = if (package == "SAFD") numbers(sample) else simres_numbers(sample),
    groups = lapply(argument$value, numbers),
    array = unname(as_levels_array(sample)),
    matrix = unname(as_trapezoid_matrix(sample, argument$increases)),
    vector = c(as_trapezoid_matrix(sample, argument$increases))
  )
}

# Much of FuzzyNumbers has methods for polygons only, and a trapezoid is one with no knots.
with_a_method <- function(f, arguments, singly) {
  if (!any(singly)) {
    return(arguments)
  }
  if (is.primitive(f)) f <- methods::getGeneric(f)
  if (!methods::is(f, "genericFunction")) {
    return(arguments)
  }
  classes <- vapply(utils::head(unname(arguments), length(f@signature)), function(x) class(x)[1], "")
  found <- methods::selectMethod(f, classes, optional = TRUE)
  if (!methods::is(found, "MethodDefinition") || all(found@defined == "ANY")) {
    arguments[singly] <- lapply(arguments[singly], FuzzyNumbers::as.PiecewiseLinearFuzzyNumber)
  }
  arguments
}

result_parts <- function(x, alphas, has_ends) {
  if (is.factor(x)) x <- stats::setNames(as.character(x), names(x))
  if (is_sample(x, alphas, has_ends)) {
    list(kind = "sample", parts = take_apart(x, alphas))
  } else if (is.null(x)) {
    list(kind = "null")
  } else if (is.data.frame(x)) {
    list(kind = "table", table = x)
  } else if (is.object(x) || isS4(x) || is.raw(x) || !(is.atomic(x) || is.list(x))) {
    list(kind = "object")
  } else if (is.list(x)) {
    is_named <- !is.null(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))
    is_flat <- all(vapply(x, is_plain_vector, NA)) && !any(vapply(x, is_sample, NA, alphas, has_ends))
    c(list(kind = "list", names = if (is_named) names(x)), if (is_flat) flattened(x))
  } else {
    c(list(kind = "array", named_by_id = isTRUE(attr(x, "named_by_id"))), array_apart(x))
  }
}

is_plain_vector <- function(x) {
  is_bare <- !is.object(x) && is.null(dim(x)) && length(x) > 0
  is_bare && (is.double(x) || ((is.integer(x) || is.logical(x) || is.character(x)) && !anyNA(x)))
}

# A list of plain vectors in two vectors, as each R object takes long to cross. The numbers begin
# with each element's type, length and count of names.
flattened <- function(x) {
  is_text <- vapply(x, is.character, NA)
  types <- match(vapply(x, typeof, ""), c("double", "integer", "logical", "character"))
  labels <- lapply(x, names)
  list(
    numbers = as.numeric(c(types, lengths(x), lengths(labels), unlist(x[!is_text]))),
    texts = as.character(c(unlist(labels), unlist(x[is_text])))
  )
}

is_sample <- function(x, alphas, has_ends) {
  if (is_one_number(x)) {
    is_polygon <- inherits(x, c("TrapezoidalFuzzyNumber", "PiecewiseLinearFuzzyNumber"))
    return(is.data.frame(x) || is_polygon || length(alphas) > 0)
  }
  if (is.numeric(x) && !isS4(x)) {
    # Under other names, four values are four measures, as in a row of summary(lm(...)).
    may_be_ends <- is.null(names(x)) || all(grepl("^([aVX][1-4]|[a-d]|(inf|sup)[01])$", names(x)))
    is_one <- length(dim(x)) < 2 && length(x) == 4 && may_be_ends
    return(has_ends && (is_one || length(dim(x)) == 3 || (is.matrix(x) && ncol(x) == 4)))
  }
  if (is_simulated(x)) {
    return(is_sample(x$value, alphas, FALSE))
  }
  is.list(x) && !is.object(x) && length(x) && all(vapply(x, is_sample, NA, alphas, FALSE))
}
