"""The commands, their flags and their help."""

import argparse
import ast
import re
from typing import Any, NoReturn

_DISTRIBUTIONS = {
    "original": "the distribution of the crisp value behind each number",
    "core_left": "of how far the core reaches to the left",
    "core_right": "of how far the core reaches to the right",
    "spread_left": "of the left arm's length, which also gives the arm its shape",
    "spread_right": "of the right arm's length",
}
_SIMULATE = 'pyfuzzysim simulate "N(0,1)" "U(0,1)" "U(0,1)" "U(0,2)" "Exp(1)" -n 50 --seed 1'
_EXAMPLES = {
    "simulate": f"{_SIMULATE} --knots 3",
    "describe": "pyfuzzysim describe survey.xlsx --by arm",
    "test": "pyfuzzysim test survey.xlsx --by arm --seed 1",
    "report": "pyfuzzysim report survey.xlsx --by arm -o report.html",
}
_FAMILIES = """\
A distribution is a number, or one of these, with the parameters of R:
  N(mean, sd), U(min, max), Exp(rate), Gamma(shape, rate), Beta(a, b), Chisq(df),
  Weibull(shape, scale), HalfNormal(sd), LogNormal(meanlog, sdlog), t(df),
  Logistic(location, scale), Cauchy(location, scale)

"""


class _Parser(argparse.ArgumentParser):
    """A parser that answers a mistake with one line."""

    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        # An abbreviation that works today could stop working when a flag is added.
        super().__init__(**options, formatter_class=formatter, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pyfuzzysim: error: {message}. See {self.prog} --help.\n")


def parse(words: list[str]) -> argparse.Namespace:
    """Return the options of a command line."""
    # argparse takes -inf and -1e3 for flags, unless a space comes first.
    words = [f" {word}" if re.match(r"-(inf$|[\d.]+e)", word, re.I) else word for word in words]
    parser = _parser()
    options = parser.parse_args(words)
    if options.command is None and not (options.version or options.r_package or options.python):
        parser.error("a command is required: simulate, describe, test or report")
    return options


def _parser() -> _Parser:
    parser = _Parser(
        prog="pyfuzzysim",
        description="Simulate fuzzy intervals, and describe, test and report fuzzy answers.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()),
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    parser.add_argument("--r-package", action="store_true", help="print the R package's folder")
    parser.add_argument("--python", action="store_true", help="print the path of this Python")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def command(name: str, summary: str, notes: str = "") -> argparse.ArgumentParser:
        epilog = f"{notes}example:\n  {_EXAMPLES[name]}"
        description = f"{summary[0].upper()}{summary[1:]}."
        return commands.add_parser(name, help=summary, description=description, epilog=epilog)

    _add_generator(command("simulate", "draw random LR fuzzy intervals", _FAMILIES))

    describe = command("describe", "summarise each item of a file, by group")
    _add_table(describe, needs_groups=False)
    _add_clusters(describe)
    _add_printing(describe)

    test = command("test", "compare the groups on each item, with Holm's correction")
    _add_table(test, needs_groups=True)
    _add_testing(test)
    test.add_argument("--resamples", type=int, default=9999, metavar="N", help="default: 9999")
    theta = "the weight of the spreads, or 'balanced' to weigh widths as much as locations"
    test.add_argument("--theta", type=_number_or_text, default=1 / 3, help=theta)
    test.add_argument("--confidence", type=float, default=0.95, help="default: 0.95")
    _add_printing(test)

    report = command("report", "write the tables, tests, figures and methods for a paper")
    _add_table(report, needs_groups=False)
    _add_testing(report)
    formula = "a linear model, such as 'q1 ~ arm + age'; it is run as Python code"
    report.add_argument("--formula", help=formula)
    report.add_argument("--title", help="the report's title")
    output = "the .html, .docx, .xlsx or .tex file to write"
    report.add_argument("-o", "--output", required=True, metavar="FILE", help=output)
    return parser


def _add_generator(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    for name, meaning in _DISTRIBUTIONS.items():
        add(name, help=meaning)
    add("-n", type=int, required=True, help="how many numbers to draw")
    shape = parser.add_mutually_exclusive_group()
    knots = "knots on each arm, where 0 gives trapezoids; without it, the limit is drawn"
    shape.add_argument("--knots", type=int, metavar="K", help=knots)
    alphas = "for the limit: a count of even levels, or the levels (default: as the curves need)"
    shape.add_argument("--alphas", type=float, nargs="+", metavar="A", help=alphas)
    add("--bounds", type=float, nargs=2, metavar=("LOW", "HIGH"), help="the ends of the scale")
    correlation = "the 5 by 5 matrix of the draws' copula, as '[[1, 0.5, ...], ...]'"
    add("--correlation", type=_literal, metavar="MATRIX", help=correlation)
    layout = "a row for each level (the default), each knot or each number"
    add("--layout", choices=["cuts", "knots", "numbers"], default="cuts", help=layout)
    add("--seed", type=int, help="the same seed draws the same numbers")
    output = (
        "a .csv, .xlsx, .parquet, .rds, .npy, .png, .pdf or .svg file; by default CSV is printed"
    )
    add("-o", "--output", metavar="FILE", help=output)
    form = "what an .rds file holds: a list of FuzzyNumbers, or the matrix of FuzzyResampling"
    add("--as", dest="form", choices=["fuzzy_numbers", "matrix"], help=form)
    approximations = ["support_core", "nearest", "expected_interval"]
    add("--approximation", choices=approximations, help="how to turn curves into trapezoids")


def _add_table(parser: argparse.ArgumentParser, needs_groups: bool) -> None:
    parser.add_argument("file", metavar="FILE", help="the table to read, or - for standard input")
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN"}
    parser.add_argument("--by", **names, required=needs_groups, help="what names the groups")
    parser.add_argument("--items", **names, help="the fuzzy items; by default all")

    add = parser.add_argument_group("reading the file, where detection is not enough").add_argument
    numbers = """each item's columns, as "{'q1': ['low', 'high']}", or a list of columns of codes"""
    add("--numbers", type=_literal, metavar="ITEMS", help=numbers)
    add("--key", type=_literal, help="""the number for each code, as "{1: (0, 0, 2), ...}" """)
    invalid = "whether an answer that is no fuzzy number is an error (the default), or a gap"
    add("--invalid", choices=["raise", "na"], default="raise", help=invalid)
    codes = """codes for a missing answer, such as 98; or for some columns, as "{'q1': [98]}" """
    add("--na-values", type=_code, nargs="+", action="extend", metavar="CODE", help=codes)
    add("--no-na-values", action="store_true", help="read codes such as 999 as numbers")
    add("--sheet", help="the worksheet's name, or its position from 0")
    add("--name", help="the object in an .RData file")
    header = "whether the first row names the columns"
    add("--header", action=argparse.BooleanOptionalAction, help=header)
    add("--sep", help=r"the separator, such as ';' or '\t'")
    add("--decimal", help="the decimal mark")
    add("--encoding", help="the text encoding")


def _add_clusters(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    cluster = "one or two columns that group dependent rows; by default those that the file shows"
    add("--cluster", nargs="+", action="extend", metavar="COLUMN", help=cluster)
    add("--no-cluster", action="store_true", help="take the rows as independent")


def _add_testing(parser: argparse.ArgumentParser) -> None:
    _add_clusters(parser)
    method = "auto (the default), classical, signed, permutation, wald, va, ew, vaf, vaa, d or w"
    parser.add_argument("--method", default="auto", help=method)
    parser.add_argument("--seed", type=int, help="the same seed gives the same p-values")


def _add_printing(parser: argparse.ArgumentParser) -> None:
    style = parser.add_mutually_exclusive_group()
    style.add_argument("--decimals", type=int, default=2, metavar="D", help="default: 2")
    style.add_argument("--csv", action="store_true", help="print CSV, with every digit")


def _literal(text: str) -> Any:
    """Read lists, dicts, numbers and quoted text. Nothing is evaluated."""
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError, RecursionError):
        rule = "must be a list in [] or a mapping in {}, with quotes around text"
        raise argparse.ArgumentTypeError(f"{rule}; got {text!r}") from None


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _code(text: str) -> Any:
    return _literal(text) if text.startswith(("{", "[")) else _number_or_text(text)
