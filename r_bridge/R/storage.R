# R's files and data sets.

save_as <- function(x, path, name) {
  if (is.null(name)) {
    return(saveRDS(x, path))
  }
  save(list = name, file = path, envir = list2env(stats::setNames(list(x), name)))
}

file_apart <- function(path, name, alphas) {
  connection <- gzfile(path, "rb") # which opens every compression, and none
  start <- readBin(connection, "raw", 2)
  close(connection)
  if (!identical(start, charToRaw("RD"))) {
    if (!is.null(name)) {
      refuse("value", "name must be None, as the file holds one unnamed object; got '", name, "'.")
    }
    return(take_apart(readRDS(path), alphas))
  }
  holder <- new.env()
  saved <- setdiff(load(path, holder), ".Random.seed")
  if (is.null(name) && length(saved) == 1) name <- saved
  path <- strsplit(as.character(name), "$", fixed = TRUE)
  if (length(path) && length(path[[1]]) == 2 && path[[1]][1] %in% saved && !name %in% saved) {
    whole <- holder[[path[[1]][1]]]
    if (is.list(whole) && path[[1]][2] %in% names(whole)) {
      return(take_apart(whole[[path[[1]][2]]], alphas))
    }
  }
  if (!isTRUE(name %in% saved)) {
    given <- if (is.null(name)) "None" else paste0("'", name, "'")
    refuse("value", "name must be one of the file's objects (", toString(saved), "); got ", given, ".")
  }
  take_apart(holder[[name]], alphas)
}

dataset_apart <- function(package, name) {
  known <- utils::data(package = package)$results[, "Item"]
  if (!name %in% known) {
    rule <- paste0("name must be a data set of ", package, " (", toString(known), ")")
    refuse("value", rule, "; got '", name, "'.")
  }
  holder <- new.env()
  utils::data(list = name, package = package, envir = holder)
  take_apart(holder[[name]], NULL)
}
