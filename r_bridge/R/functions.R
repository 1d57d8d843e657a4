# A user's own R function, which Python calls by its name.

# The environment of each script that has been run, by a key for its text.
scripts <- new.env()

# Run a script once, in an environment of its own, so that it changes none of the user's names.
load_script <- function(key, text, folder) {
  if (!nzchar(key) || !is.null(scripts[[key]])) {
    return(invisible(TRUE))
  }
  if (dir.exists(folder)) {
    before <- setwd(folder) # so that the script finds the files beside it
    on.exit(setwd(before))
  }
  holder <- new.env(parent = globalenv())
  eval(parse(text = text, keep.source = FALSE, encoding = "UTF-8"), holder)
  scripts[[key]] <- holder
  invisible(TRUE)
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

call_own <- function(key, package, name, sent, names) {
  arguments <- stats::setNames(lapply(sent, in_form, package), names)
  # Given the data itself, a test would spend most of its time turning that into a title.
  symbols <- stats::setNames(lapply(sprintf("argument%d", seq_along(arguments)), as.name), names)
  holder <- list2env(stats::setNames(arguments, as.character(symbols)), parent = globalenv())
  value <- do.call(own_function(key, package, name), symbols, envir = holder)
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
  used <- character()
  packages <- character()
  waiting <- name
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
    if (is.function(value) && !is.primitive(value)) {
      if (!identical(environment(value), globalenv())) {
        refuse(
          "value", "The R function '", current, "' was made by another function or by a package, ",
          "so it cannot be copied to a worker. Define it in a script, and pass that as source."
        )
      }
      waiting <- union(waiting, setdiff(outside_names(value), used))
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

outside_names <- function(f) {
  named <- c(all.names(body(f)), unlist(lapply(formals(f), all.names)))
  setdiff(named, c(names(formals(f)), ""))
}
