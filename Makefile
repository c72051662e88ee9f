PYTHON ?= python3
JOBS ?= 2
MARKS ?= not shared
BIN := .venv/bin
PYTEST := pytest -q -n $(JOBS) --dist worksteal -m "$(MARKS)"
export PATH := $(CURDIR)/$(BIN):$(PATH)
# One cache of compiled kernels for the notebooks, the tests and the installs that they make.
export NUMBA_CACHE_DIR ?= $(CURDIR)/.venv/kernels
# Test workers share the cores, so their idle threads must not spin.
test-paper test-notebooks test-suite test-lowest: export OMP_WAIT_POLICY := passive

.PHONY: demo lab test test-paper test-notebooks test-suite test-lowest lint export docs bench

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
	ls nbs/paper/*.ipynb | xargs -n 1 -P $(JOBS) $(BIN)/jupyter execute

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

docs: .venv/.tools
	$(BIN)/python tools/build_docs.py
	$(BIN)/python tools/build_readme.py

bench: .venv/.tools .venv-peer/.ready
	$(BIN)/python benchmarks/run.py

# Checks for the board's JavaScript. Only `make lint` needs Node.
node_modules/.ready: package-lock.json
	npm ci --silent --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.library: settings.ini setup.py | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.notebooks: .venv/.library
	$(BIN)/pip install --quiet --editable '.[notebooks]'
	touch $@

.venv/.tools: .venv/.notebooks
	$(BIN)/pip install --quiet --editable '.[dev]'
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
