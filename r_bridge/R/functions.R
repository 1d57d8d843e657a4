# A user's own R function, which Python calls by its name.

# The environment of each script that has been run, by a key for its text.
scripts <- new.env()

# Run a script in an environment of its own, so that it changes none of the user's names. It runs
# again for a function that was `made` later, as a file that it reads may have changed.
load_script <- function(key, text, folder, made) {
  if (!nzchar(key) || isTRUE(attr(scripts[[key]], "made") >= made)) {
    return(invisible(TRUE))
  }
  if (dir.exists(folder)) {
    before <- setwd(folder) # so that the script finds the files beside it
    on.exit(setwd(before))
  }
  holder <- new.env(parent = globalenv())
  without_quitting(eval(parse(text = text, keep.source = FALSE, encoding = "UTF-8"), holder))
  scripts[[key]] <- structure(holder, made = made)
  invisible(TRUE)
}

# What a function depends on without naming it, as bytes for a worker: the options that change a
# statistic, and the S3 methods in the workspace with all that they use from there.
session_state <- function() {
  candidates <- grep(".", ls(globalenv()), fixed = TRUE, value = TRUE)
  is_method <- function(name) {
    is.function(globalenv()[[name]]) && suppressWarnings(utils::isS3method(name, envir = globalenv()))
  }
  used <- reached_from(Filter(is_method, candidates))$used
  chosen <- options()[c("contrasts", "na.action", "ts.eps", "digits", "scipen", "OutDec")]
  state <- list(options = Filter(length, chosen), objects = mget(used, globalenv()))
  rawToChar(serialize(state, NULL, ascii = NA))
}

# Run code in the state of the session that sent it.
in_state <- function(state, code) {
  if (!nzchar(state)) {
    return(code)
  }
  state <- unserialize(charToRaw(state))
  before <- options(state$options)
  hidden <- mget(intersect(as.character(names(state$objects)), ls(globalenv())), globalenv())
  on.exit({
    options(before)
    rm(list = as.character(names(state$objects)), envir = globalenv())
    list2env(hidden, globalenv())
  })
  list2env(state$objects, globalenv())
  code
}

own_function <- function(key, package, name) {
  if (nzchar(package)) {
    found <- if (name %in% getNamespaceExports(package)) getExportedValue(package, name)
  } else {
    holder <- if (nzchar(key)) scripts[[key]] else globalenv()
    found <- get0(name, holder, mode = "function", inherits = !nzchar(key))
  }
  if (!is.function(found)) {
    rule <- "name must be that of an R function which source, R's workspace or a package defines"
    refuse("value", rule, "; got '", name, "'.")
  }
  found
}

# The names of a function's arguments, and whether each lacks a default.
own_formals <- function(key, package, name) {
  given <- as.list(formals(args(own_function(key, package, name))))
  is_required <- vapply(given, function(default) identical(default, quote(expr = )), NA)
  list(names = as.character(names(given)), is_required = unname(is_required))
}

call_own <- function(key, package, name, sent, names, state) {
  arguments <- stats::setNames(lapply(sent, in_form, package), names)
  f <- own_function(key, package, name)
  value <- in_state(state, without_quitting(.call_on_symbols(f, arguments)))
  if (inherits(value, "htest")) {
    return(unclass(value))
  }
  # One value would lose its name, which says what it is.
  is_pvalue <- is.atomic(value) && isTRUE(names(value) %in% c("pvalue", "p.value", "p_value"))
  if (is_pvalue) as.list(value) else value
}

# Return a script that defines a function of R's workspace, with all that it uses from there. That
# is "" for a package's function.
script_for <- function(name) {
  own_function("", "", name)
  reached <- reached_from(name)
  used <- reached$used
  packages <- reached$packages
  for (each in used) {
    value <- get(each, globalenv())
    if (typeof(value) == "closure" && !identical(environment(value), globalenv())) {
      refuse(
        "value", "The R function '", each, "' was made by another function or by a package, ",
        "so it cannot be copied to a worker. Define it in a script, and pass that as source."
      )
    }
  }
  if (!length(used)) {
    return("")
  }
  definitions <- vapply(sort(used, method = "radix"), function(each) {
    control <- c("keepNA", "keepInteger", "niceNames", "showAttributes", "quoteExpressions", "digits17")
    text <- deparse(get(each, globalenv()), control = control)
    paste(deparse(as.name(each), backtick = TRUE), "<-", paste(text, collapse = "\n"))
  }, "")
  paste(c(sprintf("library(%s)", sort(packages)), definitions), collapse = "\n")
}

# The objects of the workspace, and the attached packages, that these names lead to.
reached_from <- function(waiting) {
  used <- character()
  packages <- character()
  while (length(waiting)) {
    current <- waiting[[1]]
    waiting <- waiting[-1]
    if (!exists(current, globalenv(), inherits = FALSE)) {
      places <- grep("^package:", utils::find(current), value = TRUE)
      packages <- union(packages, sub("^package:", "", places))
      next
    }
    used <- c(used, current)
    value <- get(current, globalenv())
    if (typeof(value) == "closure") waiting <- union(waiting, setdiff(outside_names(value), used))
  }
  list(used = used, packages = packages)
}

outside_names <- function(f) {
  named <- c(all.names(body(f)), unlist(lapply(formals(f), all.names)))
  setdiff(named, c(names(formals(f)), ""))
}
