PYTHON ?= python3
JOBS ?= 2
MARKS ?= not shared
BIN := .venv/bin
PIP_INSTALL := pip install --quiet $(INSTALL_FLAGS)
PYTEST := pytest -q -n $(JOBS) --dist worksteal --durations 15 -m "$(MARKS)"
export PATH := $(CURDIR)/$(BIN):$(PATH)
# One cache of compiled kernels for the notebooks, the tests and the installs that they make.
export NUMBA_CACHE_DIR ?= $(CURDIR)/.venv/kernels
# Test workers share the cores, so their idle threads must not spin.
test-paper test-notebooks test-suite test-lowest: export OMP_WAIT_POLICY := passive
test-paper test-notebooks test-suite test-lowest: export OPENBLAS_THREAD_TIMEOUT := 4

.PHONY: demo lab test test-paper test-notebooks test-suite test-lowest lint export quarto docs bench

demo: .venv/.library
	$(BIN)/lpfair demo

# Served from the top, so that links out of the paper's folder work.
# In a container: make lab LAB_FLAGS="--allow-root --no-browser"
lab: .venv/.notebooks
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/nbs/paper/00_overview.ipynb $(LAB_FLAGS)

test: test-paper test-notebooks test-suite

# Every cell, in Jupyter, as a reader runs it. Naming a folder of data keeps it off the network.
test-paper: export LPFAIR_DATA ?= $(CURDIR)/.venv/data
test-paper: .venv/.notebooks
	ls nbs/paper/*.ipynb | xargs -n 3 -P $(JOBS) $(BIN)/jupyter execute

test-notebooks: .venv/.tools
	$(BIN)/nbdev_test --n_workers $(JOBS) --do_print --skip_folder_re '^([_.]|paper$$)'

test-suite: .venv/.tools
	$(BIN)/$(PYTEST)

test-lowest: .venv-lowest/.ready
	.venv-lowest/bin/$(PYTEST)

lint: .venv/.tools node_modules/.ready
	npm run --silent lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: .venv/.tools
	$(BIN)/nbdev_export

# The one on PATH, or else conda-forge's, through micromamba.
quarto: | $(BIN)/python
	@command -v quarto >/dev/null || $(MAKE) $(BIN)/quarto

$(BIN)/quarto:
	@command -v micromamba >/dev/null || { echo "Install Quarto, from quarto.org" >&2; exit 1; }
	micromamba create --quiet --yes --prefix "$(CURDIR)/.venv/quarto" --override-channels -c conda-forge quarto
	printf '#!/bin/sh\nexec "%s" run --prefix "%s" quarto "$$@"\n' "$$(command -v micromamba)" "$(CURDIR)/.venv/quarto" >$@
	chmod +x $@

# Some pages only: make docs PAGES="'paper/*' guides/teams.html"
docs: .venv/.tools quarto
	$(BIN)/python tools/build_docs.py $(PAGES)
	$(BIN)/python tools/build_readme.py

# Some sections only, keeping the others' figures: make bench ONLY="sites teams"
bench: .venv/.tools .venv-peer/.ready
	$(BIN)/python benchmarks/run.py $(if $(ONLY),--only $(ONLY))

# Checks for the board's JavaScript. Only `make lint` needs Node.
node_modules/.ready: package-lock.json
	npm ci --silent --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.library: settings.ini setup.py | $(BIN)/python
	$(BIN)/$(PIP_INSTALL) --editable .
	touch $@

.venv/.notebooks: .venv/.library
	$(BIN)/$(PIP_INSTALL) --editable '.[notebooks]'
	touch $@

.venv/.tools: .venv/.notebooks
	$(BIN)/$(PIP_INSTALL) --editable '.[dev]'
	touch $@

.venv-lowest/.ready: settings.ini setup.py
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) tools/lowest.py >.venv-lowest/pins.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/pins.txt --editable '.[dev]'
	touch $@

# k-means-constrained pins its own dependencies, so it gets an environment of its own.
.venv-peer/.ready:
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/pip install --quiet k-means-constrained==0.9.1
	touch $@
