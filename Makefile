# Each target first sets up .venv with what it needs. PYTHON picks the interpreter for that.
BIN := .venv/bin
SETUP := bash scripts/setup.sh
HEADLESS := MPLBACKEND=Agg $(BIN)/python -W ignore:FigureCanvasAgg

.PHONY: demo test lint vignettes docs bench calibrate

demo:
	@$(SETUP) demo
	@$(HEADLESS) vignettes/01_getting_started.py
	@$(HEADLESS) vignettes/recipes/00_from_a_table_to_a_paper.py

test:
	@$(SETUP) test
	$(BIN)/python -m pytest -q -n 2

lint:
	@$(SETUP) lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

vignettes:
	@$(SETUP) docs
	@set -e; for script in vignettes/*.py vignettes/recipes/*.py; do echo "== $$script"; $(HEADLESS) $$script; done

docs:
	@$(SETUP) docs
	$(BIN)/python -m sphinx -q -W --keep-going -b html docs docs/_build
	@echo "The site is in docs/_build/index.html"

# `make bench BESIDE=<commit>` times the main jobs beside that commit instead.
bench:
	@$(SETUP) bench
	@$(BIN)/python benchmarks/$(if $(BESIDE),beside_commit.py $(BESIDE),run.py)

calibrate:
	@$(SETUP) demo
	@$(BIN)/python benchmarks/calibrate.py --figure docs/error-rates.png
