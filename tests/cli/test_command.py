"""The command gives the library's numbers, and behaves as a shell expects."""

import io
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim_cli import saving
from pyfuzzysim_cli.main import main
from pyfuzzysim_cli.messages import in_flags
from tests.helpers import MODEL, run_python

SIMULATE = "simulate N(0,1) U(0,1) U(0,1) U(0,2) Exp(1) --seed 1"
SURVEY = fs.make_survey(40, rng=1)
MATRIX = np.full((5, 5), 0.5) + np.eye(5) / 2


@pytest.fixture
def shell(capsys, tmp_path, monkeypatch):
    """Return a function that runs a line, and gives its status, output and messages."""
    monkeypatch.chdir(tmp_path)
    SURVEY.to_csv("survey.csv", index=False)

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", MODEL.sample(4, rng=1)),
        ("--knots 0 --layout knots", MODEL.sample_piecewise(4, 0, layout="knots", rng=1)),
        ("--alphas 3 --layout numbers", MODEL.sample(4, 3, layout="numbers", rng=1)),
        ("--alphas 0 0.1 1", MODEL.sample(4, [0, 0.1, 1], rng=1)),
        ("--bounds -inf 1", MODEL.replace(bounds=(-np.inf, 1)).sample(4, rng=1)),
        ("--bounds -1e0 1", MODEL.replace(bounds=(-1, 1)).sample(4, rng=1)),
        (f"--correlation '{MATRIX.tolist()}'", MODEL.replace(correlation=MATRIX).sample(4, rng=1)),
    ],
)
def test_simulate_prints_what_the_generator_draws(shell, flags, expected):
    assert shell(f"{SIMULATE} -n 4 {flags}") == (0, expected.to_csv(index=False), "")


@pytest.mark.parametrize("name", ["x.csv", "x.XLSX", "x.parquet"])
def test_simulate_saves_by_the_suffix(shell, name):
    Path(name).touch(0o600)
    assert shell(f"{SIMULATE} -n 4 --knots 2 -o {name}") == (0, "", "")
    assert_frame_equal(fs.read_sample(name), MODEL.sample_piecewise(4, 2, rng=1), rtol=1e-14)
    assert Path(name).stat().st_mode & 0o777 == 0o600


def test_simulate_saves_an_array_and_a_picture(shell):
    shell(f"{SIMULATE} -n 4 -o x.npy")
    assert np.array_equal(np.load("x.npy"), MODEL.sample(4, rng=1))
    shell(f"{SIMULATE} -n 4 -o x.png")
    assert Path("x.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.r("FuzzyNumbers")
def test_an_rds_file_holds_fuzzy_numbers(shell, r):
    assert shell(f"""{SIMULATE} -n 4 --knots 3 -o 'a "$b.rds'""") == (0, "", "")
    path = str(Path('a "$b.rds').resolve())
    expected = MODEL.sample_piecewise(4, 3, rng=1)
    assert r_bridge.read_rds(path).equals(expected)
    values = r("sapply(readRDS(path), FuzzyNumbers::expectedValue)", path=path)
    assert list(values) == pytest.approx(fs.characteristics(expected)["expected_value"].tolist())


def test_describe_and_test_give_the_librarys_tables(shell):
    table = fs.read_table("survey.csv")
    summary = fs.describe(table, by="arm", items=["q2", "q1"])
    assert shell("describe survey.csv --by arm --items q2 q1 --csv") == (0, summary.to_csv(), "")
    assert f"{summary['mean'].iloc[0]:.1f}" in shell("describe survey.csv --by arm --decimals 1")[1]
    options = {"theta": 2, "confidence": 0.9, "n_resamples": 999, "method": "permutation"}
    tests = fs.item_tests(table, "arm", nan_policy="omit", rng=5, **options)
    line = "test survey.csv --by arm --seed 5 --theta 2 --confidence .9 --resamples 999"
    status, printed, said = shell(f"{line} --method permutation --csv")
    assert (status, printed) == (0, tests.to_csv())
    assert said.startswith("pyfuzzysim: warning: A row with a gap")
    means, widths = shell(f"{line} --method permutation")[1].split("Widths")
    assert "control vs treated" in means
    assert f"{tests['width_ci_low'].iloc[0]:.2f}" in widths


def test_the_readers_options_are_flags(shell, monkeypatch):
    text = "g\ta\tb\tc\né\t1,5\t2\t1\né\t98\t98\t2\né\t3\t1\t1\n".encode("cp1252")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    flags = r"--sep '\t' --decimal , --encoding cp1252 --header --na-values 98 99 --invalid na"
    items = """--numbers "{'q': ['a', 'b'], 'r': ['c']}" --key '{1: (0, 2), 2: (3, 5)}'"""
    status, printed, said = shell(f"describe - {flags} {items} --by g --csv")
    assert status == 0, said
    summary = pd.read_csv(io.StringIO(printed))
    assert summary[["g", "n", "mean"]].to_numpy().tolist() == [
        ["é", 1, "[1.5, 2]"],
        ["é", 3, "[1, 3]"],
    ]


def test_a_sheet_is_given_by_name_or_position(shell):
    with pd.ExcelWriter("book.xlsx") as book:
        for name, rows in [("first", 5), ("2024", 7)]:
            SURVEY.dropna().head(rows).to_excel(book, sheet_name=name, index=False)
    for sheet, rows in [("2024", 7), ("0", 5), ("first", 5)]:
        printed = shell(f"describe book.xlsx --sheet {sheet} --items q1 --csv")[1]
        assert pd.read_csv(io.StringIO(printed))["n"].tolist() == [rows]


def test_a_mistake_on_a_sheet_that_is_named_by_digits_is_told_as_it_is(shell):
    SURVEY.to_excel("book.xlsx", sheet_name="2024", index=False)
    assert "error: --numbers" in shell("""describe book.xlsx --sheet 2024 --numbers '["z"]'""")[2]


def test_missing_codes_can_be_given_by_column(shell):
    Path("codes.csv").write_text("g,q_min,q_max\n9,1,2\n9,9,9\n9,3,4\n")
    codes = """--na-values "{'q_min': [9], 'q_max': [9]}" """
    summary = pd.read_csv(io.StringIO(shell(f"describe codes.csv {codes} --by g --csv")[1]))
    assert summary[["g", "n", "mean"]].to_numpy().tolist() == [[9, 2, "[2, 3]"]]


def test_the_defaults_are_the_librarys(shell):
    table = fs.read_table("survey.csv")
    expected = fs.item_tests(table, "arm", nan_policy="omit", rng=1)
    assert shell("test survey.csv --by arm --seed 1 --csv")[1] == expected.to_csv()
    assert shell("report survey.csv --items q1 --seed 1 -o a.html")[0] == 0
    assert Path("a.html").read_bytes() == fs.report(table, "b.html", items="q1", rng=1).read_bytes()


def test_report_writes_the_librarys_report(shell):
    flags = "--by arm --items q1 --method wald --formula 'q1 ~ age' --title T --seed 2"
    assert shell(f"report survey.csv {flags} -o a.html") == (0, "", "")
    options = {"items": "q1", "method": "wald", "formula": "q1 ~ age", "title": "T"}
    expected = fs.report(fs.read_table("survey.csv"), "b.html", by="arm", rng=2, **options)
    assert Path("a.html").read_bytes() == expected.read_bytes()


def test_clusters_are_found_or_named_or_declined(shell):
    fs.load_dataset("replicats").to_csv("replicats.csv", index=False)
    line = "test replicats.csv --by replicated --resamples 99"
    assert "claim (25 clusters), as found in the table." in shell(line)[1]
    assert "expert (25 clusters)." in shell(f"{line} --cluster claim expert")[1]
    assert "taken as independent" in shell(f"{line} --no-cluster")[1]
    assert "--no-cluster" in shell(f"{line} --method permutation")[2]
    assert "clusters" in shell("describe replicats.csv")[1]
    assert "clusters" not in shell("describe replicats.csv --no-cluster")[1]


def test_three_groups_that_differ_are_compared_in_pairs(shell):
    table = pd.DataFrame({"g": np.repeat(["a", "b", "c"], 20)})
    table["q"] = MODEL.sample_for(table, shift=3.0 * (table["g"] == "b"), knots=0, rng=1)
    table.to_csv("three.csv", index=False)
    printed = shell("test three.csv --by g --seed 1")[1]
    difference = fs.pairwise_tests(table, "g", rng=1)["difference"][0]
    assert f"{difference:.2f}" in printed.split("Every two groups on q: means")[1]
    assert "Widths" in printed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "a command is required"),
        (SIMULATE, "required: -n"),
        (f"{SIMULATE} -n -3", "error: -n must be a whole number"),
        (f"{SIMULATE} -n 2 --seed -1", "--seed must be a non-negative whole number; got -1"),
        (f"{SIMULATE} -n 2 --knots 1 --alphas 3", "not allowed with argument --knots"),
        (f"{SIMULATE} -n 2 --correlation print(1)", "--correlation: must be a list"),
        (f"{SIMULATE} -n 2 -o x.foo", "--output must end in"),
        (f"{SIMULATE} -n 2 -o absent/x.csv", "--output must be in a folder that exists"),
        (f"{SIMULATE} -n 2 --layout knots -o x.npy", "--layout must be left out"),
        (f"{SIMULATE} -n 50000 -o x.xlsx", "this sample has 1,250,000"),
        ("simulate 0 1 1 1 1 -n 2", "Trapezoids, from --knots 0, take"),
        ("describe absent.csv", "error: No such file"),
        ("describe survey.csv --by sex", "--by must name label columns of FILE"),
        ("test survey.csv --by arm --resamples 0", "--resamples must"),
    ],
)
def test_a_mistake_gets_one_line_in_terms_of_flags(shell, line, message):
    status, printed, said = shell(line)
    assert status in (1, 2)
    assert (printed, said.count("\n")) == ("", 1)
    assert message in said
    assert [path.name for path in Path().iterdir()] == ["survey.csv"]


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("Pass cluster=['a b', 'c'].", "Pass --cluster 'a b' c."),
        (
            "Pass numbers={'q': ['a']} or sep=';'.",
            """Pass --numbers "{'q': ['a']}" or --sep ';'.""",
        ),
        ("Pass numbers=['$a'].", """Pass --numbers '['"'"'$a'"'"']'."""),
        ("Use header=False, or key=.", "Use --no-header, or --key."),
        ("Use header=True.", "Use --header."),
        ("Use alphas=3 with sheet=2.", "Use alphas=3 with --sheet 2."),
    ],
)
def test_arguments_become_flags(message, reworded):
    assert in_flags(message, ["cluster", "numbers", "sep", "header", "key", "sheet"]) == reworded


def test_the_input_is_never_overwritten(shell):
    SURVEY.to_excel("survey.xlsx", index=False)
    Path("link.xlsx").symlink_to("survey.xlsx")
    before = Path("survey.xlsx").read_bytes()
    assert "must not be the file that is read" in shell("report survey.xlsx -o link.xlsx")[2]
    assert Path("survey.xlsx").read_bytes() == before


def test_an_interrupt_leaves_the_old_file(shell, monkeypatch):
    def interrupted(sample, path):
        path.write_text("half")
        raise KeyboardInterrupt

    monkeypatch.setattr(saving, "_save_array", interrupted)
    Path("x.npy").write_text("old")
    assert shell(f"{SIMULATE} -n 2 -o x.npy") == (130, "", "")
    assert Path("x.npy").read_text() == "old"
    assert len(list(Path().iterdir())) == 2


def test_a_closed_pipe_is_quiet():
    command = [sys.executable, "-m", "pyfuzzysim", *SIMULATE.split(), "-n", "5000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"sample_id")
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_help_has_an_example_and_loads_no_library(shell):
    for command in ("simulate", "describe", "test", "report"):
        assert f"example:\n  pyfuzzysim {command} " in shell(f"{command} --help")[1]
    loaded = run_python("-c", "import sys, pyfuzzysim_cli.main; print(*sys.modules)").stdout.split()
    assert "argparse" in loaded
    assert "numpy" not in loaded
    assert shell("--version")[1] == f"pyfuzzysim {fs.__version__}\n"
    assert Path(shell("--r-package")[1].strip(), "DESCRIPTION").is_file()
    assert shell("--python")[1].strip() == sys.executable


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling")
def test_a_saved_matrix_is_what_fuzzyresampling_takes(shell, r):
    line = f"{SIMULATE} -n 9 -o x.rds --as matrix"
    assert "--approximation" in shell(line)[2]
    assert shell(f"{line} --approximation nearest")[0] == 0
    assert list(
        r(
            "dim(FuzzyResampling::ClassicalBootstrap(readRDS(path)))",
            path=str(Path("x.rds").resolve()),
        )
    ) == [9, 4]
    expected = fs.to_trapezoids(MODEL.sample(9, rng=1), "nearest")["a1"]
    assert fs.to_trapezoids(fs.read_sample("x.rds"))["a1"].equals(expected)
