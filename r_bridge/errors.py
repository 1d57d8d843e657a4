"""What the bridge raises and warns."""


class RUnavailableError(ImportError):
    """R, rpy2 or an R package is missing or does not fit. The message says how to mend it.

    Examples
    --------
    >>> try:
    ...     matrix = r_bridge.to_matrix(fs.from_trapezoids([[1, 2, 3, 4]]))
    ... except r_bridge.RUnavailableError as error:
    ...     print(error)
    """


class RError(RuntimeError):
    """R signalled an error. The message is R's.

    Examples
    --------
    >>> (folder / "notes.rds").write_text("not R data")
    10
    >>> r_bridge.read_rds(folder / "notes.rds")
    Traceback (most recent call last):
    r_bridge.RError: unknown input format
    """


class RWarning(UserWarning):
    """R signalled a warning. The message is R's.

    Examples
    --------
    >>> import warnings
    >>> ties = fs.from_trapezoids([[1, 1], [1, 1], [2, 2]])
    >>> with warnings.catch_warnings(action="ignore", category=r_bridge.RWarning):
    ...     result = r_bridge.epistemic_test(ties, "N(0, 1)", n_resamples=2, seed=1)
    """
