"""A file means the same whether R reads it or not."""

import warnings

import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge

pytestmark = pytest.mark.r("FuzzyNumbers")

ROWS = ["c(1, 2, 3)", "c(1, 2, 3, 5)", "1:4", "c(low = 1, mid = 2, high = 4)", "c(0, 5)"]
PARTS = [
    *ROWS,
    "rbind(c(1, 2, 3), c(2, 3, 4))",
    "cbind(a1 = 1:2, a2 = 2:3, a3 = 4:5, a4 = 6:7)",
    "data.frame(low = 1:2, high = 3:4, town = c('K\\u0105ty', 'Ash'), row.names = c('u', 'v'))",
    "data.frame(x = c(0, 1, 1, 2), alpha = c(0, 1, 1, 0))",
    "FuzzyNumbers::TriangularFuzzyNumber(1, 2, 4)",
    "c(TRUE, FALSE)",
    "c('a', 'b')",
    "factor(c('a', 'b'))",
]
FORMS = [
    "{0}",
    "list({0})",
    "list({0}, {0})",
    "list(low = {0}, mid = {0}, high = {0})",
    "list({0}, 2:4)",
]


def outcome(read, path):
    with warnings.catch_warnings(action="ignore"):
        try:
            return read(path)
        except (TypeError, ValueError):
            return None


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("part", PARTS)
def test_both_readers_give_one_frame_or_both_refuse(part, form, r, tmp_path):
    r(f"saveRDS({form.format(part)}, path)", path=str(path := tmp_path / "x.rds"))
    with_r, without = outcome(r_bridge.read_rds, path), outcome(fs.read_sample, path)
    assert (with_r is None) == (without is None)
    assert with_r is not None or part not in ROWS
    if with_r is not None:
        assert_frame_equal(without, with_r)


def test_text_is_in_the_encoding_of_the_session_that_saved_it(r, tmp_path):
    table = "data.frame(low = 1:2, high = 3:4, town = c('K#ty', 'K%ty'))"
    code = f"saveRDS({table}, path, compress = FALSE)"
    r(code, path=str(path := tmp_path / "x.rds"))
    # As a Polish Windows writes it: the header names CP1250, and the strings lose their ASCII flag.
    content, ascii_flags = path.read_bytes(), b"\0\4\0\t\0\0\0\4K"
    content = content[:14] + b"\0\0\0\6CP1250" + content[18 + content[17] :]
    for mark, letter in ((b"#", b"\xb9"), (b"%", b"\xea")):
        content = content.replace(ascii_flags + mark, b"\0\0\0\t\0\0\0\4K" + letter)
    path.write_bytes(content)
    assert fs.read_sample(path)["town"].tolist()[::2] == ["K\u0105ty", "K\u0119ty"]
