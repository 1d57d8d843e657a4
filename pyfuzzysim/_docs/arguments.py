"""The descriptions of arguments and results that several public functions share.

A docstring takes one by a line such as ``$theta``.
"""

SHARED = {
    "progress": """
    progress : bool
        Whether a call that takes more than two seconds shows a progress bar, in a terminal or a
        notebook.
    """,
    "rng": """
    rng : int or numpy.random.Generator, optional
        A seed or a generator. The same seed gives the same result.
    """,
    "by_identity": """
    by : label or list of labels, optional
        The columns that, together with ``sample_id``, identify a number. They are needed where
        several groups use the same ids.
    """,
    "paired_numbers": """
    x, y : sample, sequence of float, or float
        Samples with the same ids or index, which pair their numbers. One of them may be a
        single number, such as three or four ends, which is then paired with every number of the
        other.
    """,
    "returns_numbers": """
    Series, FuzzyNumber or DataFrame
        A Series if Series were given, a number if numbers were, and otherwise a tidy frame.
    """,
    "table": """
    table : DataFrame
        A row for each person, and a fuzzy column for each item. Other columns are left out.
    """,
    "items": """
    items : label or list of labels, optional
        The fuzzy columns to use; by default all.
    """,
    "items_summarised": """
    items : label or list of labels, optional
        The fuzzy columns to use; by default all. Each gets a result of its own, under the label
        ``item``. Missing answers are skipped.
    """,
    "items_tested": """
    items : label or list of labels, optional
        The fuzzy column to test, where a table has several. A list of columns gives one joint
        test.
    """,
    "theta": """
    theta : float
        How much the half-widths of the cuts weigh in `distance`, where their centres weigh 1.
    """,
    "theta_tested": """
    theta : float or "balanced"
        How much the half-widths of the cuts weigh in `distance`, where their centres weigh 1.
        By default a test hardly sees a difference in width. With ``"balanced"``, widths weigh
        as much as locations.
    """,
    "metric": """
    metric : {"bertoluzza", "rho1", "wabl"}
        The distance between two numbers. Bertoluzza's is built from squared differences, and
        the other two from absolute ones. `distance` has their formulas.
    """,
    "phi": """
    phi : pair of float
        The two shapes of the Beta distribution whose density weights the levels. By default all
        levels weigh the same.
    """,
    "nan_policy": """
    nan_policy : {"raise", "omit"}
        Whether a row with a gap is an error, or is left out.
    """,
    "cluster": """
    cluster : label, Series, a list of two, or False, optional
        What groups dependent rows, such as a person's id. Two labels are for a crossed design,
        such as raters who each judge the same stimuli. By default, the clusters that the table
        shows are used. False takes the rows as independent.
    """,
    "no_cluster": """
    cluster : False, optional
        This needs independent rows, so a table that shows clusters is refused. False takes the
        rows as independent all the same.
    """,
    "id_of_pairs": """
    id : label or list of labels, optional
        The columns that pair the numbers, in the place of their ids or index.
    """,
    "confidence": """
    confidence : float
        The confidence level of the intervals, such as 0.95.
    """,
    "n_resamples": """
    n_resamples : int
        How many resamples to draw.
    """,
    "n_permutations": """
    n_resamples : int
        How many permutations to draw. Where no more than that many exist, all are listed, and
        the p-value is exact.
    """,
    "n_replicates": """
    n_resamples : int
        How many crisp samples to draw. Each is called a replicate.
    """,
    "antithetic": """
    antithetic : bool
        Whether to average the points drawn at the levels ``alpha`` and ``1 - alpha``.
    """,
    "method_resampling": """
    method : {"classical", "va", "ew", "vaf", "vaa", "d", "w"}
        How to resample. ``"classical"`` copies observations. The other six make new trapezoids,
        as `resample` describes, and take no curved numbers.
    """,
    "method_groups": """
    method : str
        ``"auto"`` is the ``"classical"`` bootstrap, with three exceptions. Clusters get
        ``"wald"``, the F test of `lm`. Samples that are too small or tied for the bootstrap get
        ``"permutation"``. Two skewed groups of unequal scatter get ``"signed"``, a bootstrap that
        judges each direction on its own. ``"va"``, ``"ew"``, ``"vaf"``, ``"vaa"``, ``"d"`` and
        ``"w"`` are the bootstrap schemes of `resample`, which take only trapezoids.
    """,
    "as_published": """
    as_published : bool
        Whether to follow the published procedure, as R's packages do. Use it only to reproduce
        published results. With ``"va"``, ``"ew"``, ``"vaf"`` or ``"vaa"``, its error rate can
        be far off, because it measures resamples from a mean that they do not have.
    """,
    "returns_test": """
    TestResult
        The statistic, the p-value and the groups' means. Where b resamples have a statistic as
        large as the data's, the p-value is ``(1 + b) / (n_resamples + 1)``, and so is never 0.
    """,
    "independent_samples": """
    x : sample
        The first sample, or with `by` all of them.
    y : sample, optional
        The second sample.
    by : label or list of labels, optional
        The columns that name the groups of `x`.
    """,
    "groups": """
    by, *more : label, list of labels, Series, or samples
        What names the groups of `frame`, or else the other samples. There must be at least two
        groups, each of at least two numbers.
    """,
    "id": """
    id : label, Series, or a list of those, optional
        With ``paired=True``, what tells who answered. By default that is ``sample_id``, or else
        the index.
    """,
    "columns": """
    columns : list or dict, optional
        The columns of the ends, from left to right. Or the columns by role, as in ``{"centre":
        "y", "left": "yl", "right": "yr"}``, where ``left`` and ``right`` are the arms' lengths.
        The role ``spread`` stands for both arms, and ``a1`` to ``a4`` are the ends. A
        ``centre`` with a ``radius`` or a full ``range`` is an interval.
    """,
    "increases": """
    increases : bool
        Whether the outer columns hold the arms' lengths, and not the ends of the support.
    """,
    "missing": """
    missing : {"raise", "drop"}
        Whether a number with a missing end is an error, or is dropped with a warning.
    """,
    "na_values_in_r": """
    na_values : scalar, list, dict or False, optional
        Codes that stand for a missing value: in every column, or as a dict by column. ``False``
        reads haven's labelled codes as numbers.
    """,
    "file_options": """
    na_values : scalar, list, dict or False, optional
        Further numbers or words that stand for a missing value, such as 98. As in pandas, a list
        holds for every column, ids too, and a dict has a list for each of some columns. Codes that
        the file shows to be no answer are gaps too, and a code such as 999 that lies far from the
        other ends is refused, as is a labelled value off its column's scale. ``False`` reads all of
        those as numbers.
    sheet : str or int, optional
        The worksheet, where several hold a table.
    name : str, optional
        The object, where an ``.rda`` or ``.RData`` file has several; or ``"list$element"``.
    header : bool, optional
        Whether the first row of the table names the columns.
    sep, decimal, encoding : str, optional
        The separator, the decimal mark (``"."`` or ``","``) and the text encoding.
    """,
    "knots": """
    knots : int, optional
        How many knots each arm has; 0 gives trapezoids. By default, the limit of ever more
        knots is drawn.
    """,
    "alphas": """
    alphas : int or array_like, optional
        The levels at which the limit is drawn: a count of even levels, or the levels
        themselves. By default, as many as the curves need. Not for use with `knots`.
    """,
    "layout": """
    layout : {"cuts", "knots", "numbers"}
        Whether the result has a row for each level, for each knot, or for each number.
    """,
    "population": """
    population : RandomLRFI, mixture, sample or callable
        Where the samples come from. A sample is resampled, and a function ``(n, rng)`` returns
        a sample.
    """,
    "replications": """
    replications : int
        How many samples to draw at each size.
    """,
    "n_jobs": """
    n_jobs : int
        How many joblib workers to use; -1 for all cores. It never changes the result. Under
        ``joblib.parallel_config(backend="dask")`` the work runs on the Dask cluster.
    """,
    "progress_of_study": """
    progress : bool
        Whether to show a progress bar.
    """,
    "checkpoint": """
    checkpoint : path, optional
        A folder in which each finished batch is saved. The same call then goes on from there,
        and gives the table that an unbroken run gives. A few replications are replayed first. If a
        test or an estimator has changed, the work runs again. Another study's folder is refused.
    """,
    "trust_checkpoint": """
    trust_checkpoint : bool
        Whether to keep saved work that replays exactly, though the code looks changed.
    """,
    "significance": """
    significance : float
        A test rejects when its p-value is at most this.
    """,
    "design_of_study": """
    design : {"one_sample", "two_sample", "paired"}, optional
        What the second argument of a function gets: the mean under test, an independent sample,
        or the same people's other answers. It is needed unless that argument is absent, or is
        called ``mu0`` or ``y``.
    items : label or list of labels, optional
        The items of a table that `shift` moves; by default all. Every item is tested.
    other : population, optional
        Where the other samples, or the mean under test, come from. By default, they come from
        the same population as the first sample.
    groups : int, optional
        How many samples a test of several gets: by default 3 for ``"k_sample"`` and
        ``"pairwise"``, and otherwise 2.
    correlation : float, optional
        How alike a person's paired answers are. For a model, it is the correlation of each part
        on the normal scale, and for a sample, that of the expected value. A paired design
        needs it.
    bounds : pair of float, optional
        The ends of the rating scale, to which shifted numbers are clipped. A sample needs them
        here, while a model can have its own.
    """,
    "frame": """
    frame : sample
        A fuzzy sample.
    """,
    "model_for_r": """
    model : RandomLRFI, optional
        The model whose ``sample`` made `frame`. The R objects then hold its exact curves.
    """,
    "alphas_from_r": """
    alphas : int or array_like, optional
        A count of even levels, or the levels, at which to cut curved numbers. Polygons keep
        their own levels too.
    """,
    "seed_in_r": """
    seed : int, optional
        The seed for R's ``set.seed``. R's own random stream is put back afterwards. Without a
        seed, the call draws from that stream.
    """,
    "package": """
    package : {"FuzzyResampling", "SAFD"}
        FuzzyResampling has all seven methods, and takes only trapezoids. SAFD keeps curved
        shapes, and has only the classical method.
    """,
    "approximation": """
    approximation : {"support_core", "nearest", "expected_interval"}, optional
        How curved numbers become trapezoids; see `pyfuzzysim.to_trapezoids`.
    """,
    "returns_test_in_r": """
    TestResult
        R's p-value is the share of resamples with a larger statistic, and can be 0. R gives
        nothing else, so the statistic is computed here and the null distribution is None.
    """,
}
