PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
# pip would compile on one core, and the packages' own tests too. A few of their files
# are not valid Python, which is no fault.
COMPILE := -$(BIN)/python -m compileall -qq -j0 -x '/tests/' .venv/lib \
	models pipelines warehouse
# One file and one thread to a core. Helper threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto \
	--dist loadfile --no-loadscope-reorder

.PHONY: demo dictionary test test-long test-lowest lint lint-python lint-sql types

demo: .venv/installed
	$(BIN)/vintagelab demo

test: .venv/installed-dev
	$(PYTEST)

# The further seeds, long sequences and near repeats that `test` leaves out.
test-long: .venv/installed-dev
	$(PYTEST) -m long
	$(MAKE) test-lowest

# Every test, or those in TESTS, at the lowest versions that pyproject.toml allows.
# Some of those have no wheels for a Python after 3.12.
test-lowest: $(LOWEST)/installed
	$(subst $(BIN),$(LOWEST)/bin,$(PYTEST)) -m "" $(TESTS)

dictionary: .venv/installed-dev
	$(BIN)/python tests/write_dictionary.py

lint: lint-python lint-sql types

lint-python: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache

lint-sql: .venv/installed-sqlfluff
	$(BIN)/sqlfluff lint --processes 0 sql

# mypy needs a folder named after the package, so it gets a link to this one.
types: .venv/installed-dev
	view=$$(mktemp -d) && ln -s "$(CURDIR)" "$$view/vintagelab" && cd "$$view" && \
	"$(CURDIR)/$(BIN)/mypy" --config-file vintagelab/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" \
		$(addprefix -p vintagelab.,sql warehouse models pipelines); \
	status=$$?; rm -r "$$view"; exit $$status

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	$(COMPILE)
	touch $@

# The slowest linter comes first, so that it can run while the rest is installed.
.venv/installed-sqlfluff: | $(BIN)/python
	$(BIN)/python -m pip install --quiet "sqlfluff[rs]"
	touch $@

.venv/installed-dev: pyproject.toml | .venv/installed-sqlfluff
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	$(COMPILE)
	touch $@ .venv/installed

# What users install is pinned low. The tools that test it are not.
$(LOWEST)/installed: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct \
		--extra postgres --extra spark --output-file $(LOWEST)/pins.txt pyproject.toml
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) \
		--constraint $(LOWEST)/pins.txt --editable ".[dev]"
	touch $@
