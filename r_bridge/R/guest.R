# Run a call so that R is left as it was found, and all that the call says is handed back.

as_guest <- function(f, arguments, packages, seed, is_in_study) {
  stream <- globalenv()$.Random.seed
  # With no seed the call draws from R's own stream, and so moves it on.
  if (!is.null(seed) || is.null(stream)) on.exit(restore_stream(stream))
  said <- list(warnings = character(), error = character(), printed = character())
  printed <- utils::capture.output(value <- tryCatch(
    withCallingHandlers(
      {
        need_packages(packages)
        # A worker's R has the default generators, whichever the user has chosen in this one.
        if (is_in_study && !is.null(seed)) set.seed(seed, "default", "default", "default")
        if (!is_in_study && !is.null(seed)) set.seed(seed)
        do.call(f, arguments, quote = TRUE)
      },
      warning = function(w) {
        said$warnings <<- union(said$warnings, conditionMessage(w))
        invokeRestart("muffleWarning")
      },
      message = function(m) invokeRestart("muffleMessage")
    ),
    error = function(e) {
      said$error <<- c(kind_of(e), conditionMessage(e))
      NULL
    },
    exit = function(e) {
      said$error <<- c("exit", "An R function")
      NULL
    },
    interrupt = function(i) {
      said$error <<- c("interrupt", "")
      NULL
    }
  ))
  # Beside a value, what is printed is a progress bar.
  if (is.null(value) && !length(said$error)) said$printed <- printed
  list(value, if (any(lengths(said))) said)
}

kind_of <- function(error) {
  if (inherits(error, "refusal")) {
    return(error$kind)
  }
  if (grepl("^cannot allocate|memory exhausted", conditionMessage(error))) "memory" else "r"
}

# R shares Python's process, which quit() would end in silence.
without_quitting <- function(code) {
  originals <- mget(c("quit", "q"), baseenv())
  set_in_base <- function(functions) {
    for (name in names(functions)) {
      unlockBinding(name, baseenv())
      assign(name, functions[[name]], baseenv())
      lockBinding(name, baseenv())
    }
  }
  # It is no error, so that a function's own try() cannot carry on after it.
  signal <- function(...) signalCondition(structure(list(), class = c("exit", "condition")))
  on.exit(set_in_base(originals))
  set_in_base(list(quit = signal, q = signal))
  code
}

# SAFD and FuzzyStatTra print their errors, and then return nothing or go on.
with_printed_faults <- function(package, code) {
  if (!package %in% c("SAFD", "FuzzyStatTra")) {
    return(code)
  }
  printed <- utils::capture.output(value <- code)
  fault <- paste(unique(gsub('^\\[1\\] "|"$', "", printed)), collapse = " ")
  if (length(printed)) (if (is.null(value)) stop else warning)(fault, call. = FALSE)
  value
}
