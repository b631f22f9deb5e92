# Every target sets up .venv by itself. To choose the interpreter: make run PYTHON=python3.12
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test test-slow lint clean

run: $(VENV)/.has-run
	$(BIN)/python -m ovdp app $(ARGS)

# Between them, these two run every test once.
test: MARKS := not slow
test-slow: MARKS := slow
test test-slow: $(VENV)/.has-test
	$(BIN)/python -m pytest -m "$(MARKS)" \
		--numprocesses=auto --maxprocesses=4 --dist=loadgroup --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "OVDP needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-run: TARGET := .
$(VENV)/.has-test: TARGET := .[test]
$(VENV)/.has-lint: TARGET := .[test,lint]
$(VENV)/.has-run $(VENV)/.has-test $(VENV)/.has-lint: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable "$(TARGET)"
	@touch $@
