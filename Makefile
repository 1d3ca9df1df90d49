# `make report` builds the flagship example, and `make test` runs the tests. Each sets up what it needs.
PYTHON ?= python3
SCENARIO ?= scenarios/metro-ring.yaml
BIN := .venv/bin

.PHONY: report test lint examples generated samples setup pango

report: setup
	$(BIN)/relplan run $(SCENARIO)

test: setup
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: .venv/.synced
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

examples: setup
	$(BIN)/relplan run scenarios

# The schemas and the reference, from the models.
generated: .venv/.synced
	$(BIN)/python -m tools.generate

# The sample report and the README's picture of it. Needs pdftoppm, from Poppler.
samples: setup
	$(BIN)/relplan run scenarios/metro-ring.yaml --out reports/samples
	pdftoppm -png -r 90 -singlefile reports/samples/metro-ring/report.pdf docs/first-page

setup: .venv/.synced pango

.venv/.synced: pyproject.toml uv.lock
	PYTHON="$(PYTHON)" sh tools/sync-environment.sh
	$(BIN)/python -m compileall -q pipeline
	@touch $@

pango: .venv/.synced
	@sh tools/ensure-pango.sh $(BIN)/python
