PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench test-oldest recordings

# Off a terminal nobody can press Ctrl-C, so the demo ends by itself.
demo: $(VENV)/.run
	$(BIN)/intent1090 demo --web $$([ -t 1 ] || echo --seconds 30) $(ARGS)

test: $(VENV)/.test
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks.receivers $(ARGS)

test-oldest: $(VENV)/.test
	$(BIN)/uv venv --clear --python $(BIN)/python .venv-oldest
	$(BIN)/uv pip install --python .venv-oldest --resolution lowest-direct -e '.[test]'
	.venv-oldest/bin/pytest -n auto --maxprocesses 4 $(ARGS)

recordings: $(VENV)/.run
	for layout in do260a do260b proposal-2009; do \
		$(BIN)/intent1090 simulate recordings/$$layout --layout $$layout --seconds 0.6 --overwrite; \
	done

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/.test $(VENV)/.dev: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[$*]'
	@touch $@
