"""The command loses no file, and what it writes reads as it was meant."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import pyfuzzysim as fs
from pyfuzzysim_cli.main import main

SIMULATE = ["simulate", "N(0,1)", "1", "1", "1", "1", "-n", "20", "--knots", "0", "-o"]
TEXT = "g,low,high\nŁódź,1,2\nŁódź,2,4\n=SUM(A1),2,3\n=SUM(A1),3,7\n,1,3\n"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words, **options):
    line = [sys.executable, "-m", "pyfuzzysim", *words]
    return subprocess.run(line, capture_output=True, **options)


def test_a_report_never_replaces_its_standard_input(tmp_path, monkeypatch, capsys):
    fs.make_survey(20, rng=1).to_excel("s.xlsx", index=False)
    before = (tmp_path / "s.xlsx").read_bytes()
    with (tmp_path / "s.xlsx").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert main(["report", "-", "-o", "s.xlsx"]) == 1
    assert "must not be the file that is read" in capsys.readouterr().err
    assert (tmp_path / "s.xlsx").read_bytes() == before


@pytest.mark.parametrize("name", ["x.npy", "x.csv", "x.xlsx"])
def test_a_full_disk_leaves_the_old_file(name, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / name).write_text("old")
    done = command(
        *SIMULATE, name, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
    )
    assert done.returncode == 1
    assert b"Traceback" not in done.stderr
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("protected", ["out/x.csv", "out"])
def test_what_is_write_protected_is_refused(protected, tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/x.csv").write_text("old")
    (tmp_path / protected).chmod(0o555)
    assert main([*SIMULATE, "out/x.csv"]) == 1
    assert "--output must" in capsys.readouterr().err
    assert (tmp_path / "out/x.csv").read_text() == "old"


def test_csv_is_utf8_text_and_a_blank_group_is_counted():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = command("describe", "-", "--by", "g", "--csv", input=TEXT.encode(), env=environment)
    groups = [line.split(",")[0] for line in done.stdout.decode().splitlines()]
    assert groups == ["g", "'=SUM(A1)", "Łódź"]
    assert b"1 row(s) belong to no group" in done.stderr


def test_reports_of_similar_names_keep_their_own_figures(tmp_path):
    survey = fs.make_survey(20, rng=1)
    for name in ("wave 1.tex", "wave.1.tex"):
        fs.report(survey, name, items="q1", rng=1)
    assert len(list(tmp_path.glob("*.png"))) == 4


def compiles(name):
    return not subprocess.run(["pdflatex", "-halt-on-error", name], capture_output=True).returncode


@needs_latex
def test_a_report_with_signs_compiles():
    survey = fs.make_survey(20, rng=1)
    survey["arm"] = survey["arm"].map({"control": "≥ 65 ± 2 µg", "treated": "Δ ≤ 5 → β"})
    fs.report(survey, "r.tex", by="arm", items="q1", rng=1)
    assert compiles("r.tex")


def test_a_table_for_latex_prints_its_signs(tmp_path):
    table = fs.format_table(pd.DataFrame({"p_value": [0.0001], "n": [3]}, ["≥ 65"]))[["p_value"]]
    assert r"$\geq$ 65 & $<$ .001" in table.to_latex()
    assert r"p\_value" in table.to_latex()
    table.to_latex(tmp_path / "t.tex")
    assert (tmp_path / "t.tex").read_text() == table.to_latex()
