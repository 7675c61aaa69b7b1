PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/.ready

.PHONY: reproduce test lab refresh bench mutants lowest

reproduce: $(READY)
	$(BIN)/navrisk reproduce

# Three workers keep two cores busy, since some tests mostly wait. More threads in each would only spin.
test: export OMP_NUM_THREADS = 1
test: export OPENBLAS_NUM_THREADS = 1
test: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m compileall -q navrisk
	$(BIN)/pytest -n 3 --dist loadscope --no-loadscope-reorder

# A query in this address would break the link with the token that JupyterLab prints.
lab: $(READY)
	$(BIN)/jupyter lab --LabApp.default_url="/lab/tree/notebooks/start_here.ipynb"

# The stored outputs of the notebooks, and the generated pages and figures in docs/.
refresh: $(READY)
	$(BIN)/python tools/refresh.py
	$(BIN)/python tools/write_docs.py

bench: $(READY)
	PYTHONPATH=tests $(BIN)/python tests/benchmarks/run.py $(ONLY)

mutants: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tools/mutate_cells.py

# Needs the network, and Python 3.11: the oldest packages have no wheels for later ones.
lowest:
	$(PYTHON) tools/lowest.py

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "navrisk needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --require-hashes -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@
