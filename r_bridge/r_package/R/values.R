# Values on their way to and from Python; r_bridge/serving/values.py is the other side.
#
# Numbers cross as raw bytes, as older versions of reticulate cannot convert NumPy's arrays.

.bytes <- function(x) writeBin(as.double(x), raw())

.doubles <- function(bytes) readBin(bytes, "double", length(bytes) / 8)

.encoded <- function(x) {
  if (is.null(x) || is.raw(x)) {
    return(x)
  }
  if (inherits(x, "pyfuzzysim_function")) x <- attr(x, "object")
  if (inherits(x, "pyfuzzysim_object")) {
    return(list(type = "object", value = .handle(x)))
  }
  if (is.function(x)) {
    return(.encoded_function(x))
  }
  if (is.atomic(x)) {
    return(if (is.matrix(x)) .encoded_matrix(x) else .encoded_vector(x))
  }
  if (inherits(x, "fuzzy_sample")) {
    return(.encoded_sample(unclass(x), "sample"))
  }
  if (.holds_numbers(x)) {
    return(.encoded_numbers(x))
  }
  if (is.data.frame(x)) {
    return(.encoded_table(x))
  }
  if (inherits(x, "htest")) x <- lapply(unclass(x), unname)
  if (inherits(x, "formula")) {
    stop("A formula must be text, as in \"y ~ a + I(x**2)\"; got one of R's.", call. = FALSE)
  }
  if (!is.list(x)) stop("An R ", class(x)[1], " cannot go to Python.", call. = FALSE)
  list(type = "list", values = unname(lapply(x, .encoded)), names = as.list(names(x)))
}

.encoded_vector <- function(x, is_column = FALSE) {
  if (length(dim(x)) > 2 || is.complex(x)) {
    stop("An R ", class(x)[1], " cannot go to Python. Pass a matrix or a list.", call. = FALSE)
  }
  is_number <- is.numeric(x) || is.logical(x)
  # Most arguments are one plain value, which reticulate converts itself.
  is_one <- !is_column && length(x) == 1 && is.null(attributes(x)) && !is.na(x)
  if (is_one) {
    is_whole <- is.double(x) && x == round(x) && abs(x) <= .Machine$integer.max
    return(if (is_whole) as.integer(x) else x)
  }
  kind <- if (is.logical(x)) "logical" else if (is.integer(x)) "integer" else "double"
  if (!is_number) kind <- if (inherits(x, "fuzzy_column")) "fuzzy" else "text"
  list(
    type = "vector", kind = kind, levels = as.list(levels(x)),
    values = if (is_number) .bytes(x) else as.list(enc2utf8(as.character(x))),
    gaps = as.raw(is.na(x)), names = as.list(if (kind != "fuzzy") names(x))
  )
}

.encoded_matrix <- function(x) {
  if (!is.numeric(x)) stop("A matrix must hold numbers; got ", typeof(x), ".", call. = FALSE)
  list(
    type = "matrix", values = .bytes(x), shape = as.list(dim(x)),
    rows = as.list(rownames(x)), columns = as.list(colnames(x))
  )
}

.encoded_sample <- function(sample, form) {
  list(
    type = "sample", form = form, alpha = .bytes(sample$alpha), lower = .bytes(sample$lower),
    upper = .bytes(sample$upper), numbers = .encoded_table(sample$numbers)
  )
}

.encoded_numbers <- function(x) {
  form <- if (is_simulated(x)) "simres" else "fuzzy_numbers"
  ends <- .trapezoid_ends(x)
  if (is.null(ends)) {
    return(c(.encoded_table(.knots_table(x)), form = form))
  }
  .encoded_sample(.of_trapezoids(ends, if (is_simulated(x)) x$original), form)
}

.encoded_table <- function(x) {
  column <- function(values) {
    if (is.list(values) || is.matrix(values)) {
      .encoded(if (is.list(values)) unclass(values) else values)
    } else {
      .encoded_vector(values, is_column = TRUE)
    }
  }
  list(type = "table", columns = unname(lapply(x, column)), names = as.list(names(x)))
}

.encoded_function <- function(f) {
  given <- as.list(formals(args(f)))
  list(
    type = "function", run = .runner(f), names = as.list(names(given)),
    required = unname(lapply(given, function(default) identical(default, quote(expr = )))),
    code = paste(deparse(f), collapse = "\n")
  )
}

# Return what Python calls for an R function. It never fails, but reports what happened.
#
# In a study, R's `generate` keeps its data, which R's methods then get untouched.
.runner <- function(f) {
  force(f)
  function(arguments, names, seed, role) {
    said <- list()
    run <- function() {
      if (!is.null(seed)) {
        stream <- globalenv()$.Random.seed
        on.exit({
          restore_stream(stream)
          RNGkind() # reloads R's inner state, which reticulate saves as its call ends
        })
        set.seed(seed)
      }
      values <- stats::setNames(lapply(arguments, .decoded), as.character(names))
      if (role == "method") values <- c(.state$data, values)
      value <- .call_on_symbols(f, values)
      if (role == "generate") .keep_data(value)
      .encoded(value)
    }
    answer <- tryCatch(
      withCallingHandlers(list(value = run()), warning = function(w) {
        said <<- c(said, conditionMessage(w))
        invokeRestart("muffleWarning")
      }),
      error = function(e) list(error = conditionMessage(e)),
      interrupt = function(i) list(interrupt = TRUE)
    )
    c(answer, list(warnings = said))
  }
}

# A list with no names holds a method's arguments, unless it is itself a sample.
.keep_data <- function(value) {
  is_several <- is.list(value) && !is.object(value) && !length(names(value))
  .state$data <- if (is_several && !.holds_numbers(value)) value else list(value)
}

.decoded <- function(x) {
  if (!is.list(x)) {
    return(x)
  }
  switch(x$type,
    vector = .decoded_vector(x),
    array = array(.doubles(x$values), unlist(x$shape)),
    table = list2DF(stats::setNames(lapply(x$columns, .decoded), as.character(x$names))),
    list = stats::setNames(lapply(x$values, .decoded), if (length(x$names)) unlist(x$names)),
    sample = .decoded_sample(x),
    object = .object(x$value, x$pickle),
    "function" = .function(.object(x$value, x$pickle), x$takes_rng)
  )
}

.decoded_vector <- function(x) {
  values <- if (is.raw(x$values)) .doubles(x$values) else as.character(x$values)
  values[as.logical(x$gaps)] <- NA
  if (length(x$names)) names(values) <- unlist(x$names)
  switch(x$kind,
    logical = `storage.mode<-`(values, "logical"),
    integer = `storage.mode<-`(values, "integer"),
    factor = factor(values, as.character(x$levels)),
    fuzzy = structure(values, class = "fuzzy_column"),
    values
  )
}

.decoded_sample <- function(x) {
  alpha <- .doubles(x$alpha)
  lower <- matrix(.doubles(x$lower), length(alpha))
  numbers <- list(sample_id = seq_len(ncol(lower)) - 1L)
  if (!is.null(x$original)) numbers$original <- .doubles(x$original)
  sample <- .with_class(list(
    alpha = alpha, lower = lower, upper = matrix(.doubles(x$upper), length(alpha)),
    numbers = list2DF(numbers), by = character()
  ))
  switch(x$form,
    matrix = as_trapezoid_matrix(sample),
    simres = as_simres(sample),
    fuzzy_numbers = as_fuzzy_numbers(sample),
    sample = sample
  )
}
