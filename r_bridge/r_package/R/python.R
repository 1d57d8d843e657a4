# Start Python on first use, and send it requests.

.state <- new.env()

.host <- function(command = getOption("pyfuzzysim.command", "pyfuzzysim")) {
  if (!is.null(.state$host)) {
    return(.state$host)
  }
  # R holds one Python, so one that is running, or that the user has chosen, comes first.
  python <- Sys.getenv("RETICULATE_PYTHON")
  if (reticulate::py_available()) {
    python <- reticulate::py_config()$python
  } else if (!nzchar(python)) {
    python <- .find_python(command)
    reticulate::use_python(python, required = TRUE)
  }
  .state$host <- tryCatch(
    reticulate::import("r_bridge.serving.requests")$answer,
    error = function(e) .stop_without_python(paste0(python, ", which said: ", conditionMessage(e)))
  )
}

# Ask the pyfuzzysim command which Python runs it.
.find_python <- function(command) {
  others <- list(path.expand("~/.local/bin/pyfuzzysim"), c("python3", "-m", "pyfuzzysim"))
  commands <- c(list(command), if (identical(command, "pyfuzzysim")) others)
  for (each in Filter(function(words) nzchar(Sys.which(words[1])), commands)) {
    said <- suppressWarnings(
      system2(each[1], shQuote(c(each[-1], "--python")), stdout = TRUE, stderr = FALSE)
    )
    if (is.null(attr(said, "status")) && length(said) == 1 && file.exists(said)) {
      return(said)
    }
  }
  .stop_without_python(toString(vapply(commands, paste, "", collapse = " ")))
}

.stop_without_python <- function(tried) {
  stop(
    "No Python with pyfuzzysim was found. Tried: ", tried, ". Install it in a terminal, by ",
    "'pip install' with the path or the git URL of pyfuzzysim. If it is installed, restart R and ",
    "give the whole path of its command in options(pyfuzzysim.command = ...).",
    call. = FALSE
  )
}

# Errors and warnings come back as values, and become R's conditions here.
.request <- function(action, target, arguments = list()) {
  answer <- .host()(action, target, unname(lapply(arguments, .encoded)), as.list(names(arguments)))
  for (message in answer$warnings) warning(warningCondition(message, class = "pyfuzzysim_warning"))
  if (identical(answer$error, "KeyboardInterrupt")) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (!is.null(answer$error)) {
    stop(errorCondition(answer$message, class = c(answer$error, "pyfuzzysim_error")))
  }
  .decoded(answer$value)
}

# A Python object keeps its pickle, which outlives the process that made it.
.object <- function(handle, pickle = NULL) {
  holder <- list2env(list(handle = handle, pickle = pickle), parent = emptyenv())
  structure(list(holder), class = "pyfuzzysim_object")
}

.handle <- function(object) {
  holder <- .subset2(object, 1)
  if (!is.null(holder$handle) && reticulate::py_is_null_xptr(holder$handle)) {
    if (is.null(holder$pickle)) {
      stop("This Python object ended with its R session. Make it again.", call. = FALSE)
    }
    loaded <- .request("load", NULL, list(holder$pickle))
    holder$handle <- .handle(if (is.function(loaded)) attr(loaded, "object") else loaded)
  }
  holder$handle
}

# The package itself has no handle.
fuzzy <- .object(NULL)

`$.pyfuzzysim_object` <- function(x, name) .request("attribute", .handle(x), list(name))

`[[.pyfuzzysim_object` <- function(x, i) .request("attribute", .handle(x), list(i))

names.pyfuzzysim_object <- function(x) .request("names", .handle(x))

.DollarNames.pyfuzzysim_object <- function(x, pattern = "") grep(pattern, names(x), value = TRUE)

format.pyfuzzysim_object <- function(x, ...) .request("text", .handle(x))

print.pyfuzzysim_object <- function(x, ...) {
  cat(format(x), "\n", sep = "")
  invisible(x)
}

.function <- function(object, takes_rng) {
  force(takes_rng)
  call <- function(...) {
    arguments <- list(...)
    if (takes_rng) {
      if (!is.null(names(arguments))) names(arguments)[names(arguments) == "seed"] <- "rng"
      if (is.null(arguments[["rng"]])) arguments$rng <- sample.int(.Machine$integer.max, 1)
    }
    .request("call", .handle(object), arguments)
  }
  structure(call, object = object, class = c("pyfuzzysim_function", "function"))
}

print.pyfuzzysim_function <- function(x, ...) {
  cat(.request("help", .handle(attr(x, "object"))), "\n", sep = "")
  invisible(x)
}
