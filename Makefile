PYTHON ?= python3
PORT ?= 9092
JOBS ?= 3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock

.PHONY: run test lint kafka bench chaos lock clean

run: $(VENV)/.core
	@$(BIN)/kijun demo $(ARGS)

# Each job takes whole files, in order, and starts a broker of its own. JOBS=0 runs all in one process.
test: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses $(JOBS) --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

kafka:
	@exec $(PYTHON) deploy/kafka/launcher.py --port $(PORT)

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ARGS)

chaos: $(VENV)/.dev
	$(BIN)/python -m chaos $(ARGS)

# One lock for every Python that we support. It keeps the versions that it has; ARGS=--upgrade moves them.
# Only some wheels of eccodes ask for eccodeslib, and uv reads just one of them.
lock: $(VENV)/.core
	$(INSTALL) uv
	echo "eccodeslib; sys_platform != 'win32'" | $(BIN)/uv pip compile pyproject.toml - --quiet --all-extras \
		--universal --python-version 3.11 --no-header --no-annotate --output-file requirements.lock $(ARGS)

clean:
	rm -rf $(VENV) .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "kijun needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing kijun into $(VENV)..." >&2
	@$(INSTALL) --editable .
	@$(BIN)/python -m compileall -q criteria streams
	@touch $@

$(VENV)/.dev: pyproject.toml requirements.lock | $(BIN)/pip
	$(INSTALL) --editable '.[all,dev]'
	@$(BIN)/python -m compileall -q criteria streams
	@touch $@ $(VENV)/.core
