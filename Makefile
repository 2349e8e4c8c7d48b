PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
FOLDERS := algorithms cli demo engine environments exact experiments figures readers theorems tuned
# Between them, they use every dependency.
TESTS_AT_LOWEST := tests/api tests/cli tests/engine tests/figures/test_tables.py tests/readers tests/tuned

.PHONY: setup all-figures all-proofs report deck site gallery lessons test test-full test-installs test-arm64 lint format digests bench clean

setup: $(READY)

$(READY): pyproject.toml requirements-dev.txt setup_editors.py api/__init__.py
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed. Try: make PYTHON=python3.12"; exit 2; }
	@if command -v uv >/dev/null; then \
		{ test -x $(BIN)/python || uv venv --quiet --python $(PYTHON) .venv; } && \
		uv pip install --quiet --compile-bytecode --python $(BIN)/python \
			-r requirements-dev.txt -e .; \
	else \
		{ test -x $(BIN)/pip || $(PYTHON) -m venv .venv; } && \
		$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt -e .; \
	fi
	@$(BIN)/python setup_editors.py
	@$(BIN)/python -m compileall -q api $(FOLDERS)
	@touch $@

all-figures: $(READY)
	$(BIN)/bandits verify --all --slide --out figures/out --format png,pdf

all-proofs: $(READY)
	$(BIN)/bandits proof --all --slide --out figures/out --format png,pdf

# After `make all-figures all-proofs`, add RECORDS=figures/out to reuse their runs.
report: $(READY)
	$(BIN)/bandits report $(RECORDS) --all --out figures/out --format csv,tex

# It also computes the worst cases, which the site's decks then show.
deck: $(READY) $(if $(RECORDS),,all-figures all-proofs)
	$(BIN)/bandits report $(or $(RECORDS),figures/out) --all --deck --out figures/out

# RECORDS works here too.
site: $(READY) $(if $(RECORDS),,deck)
	$(BIN)/python -m website --records $(or $(RECORDS),figures/out) --out site

test: lint
	$(BIN)/pytest -n auto -m 'not full_size'

# Every result and every control, at its default size.
test-full: $(READY)
	$(BIN)/pytest -n auto -m full_size

# Wheels exist for other systems, and the lowest versions that pyproject.toml allows do work.
test-installs: build/lowest/.ready
	build/lowest/bin/pytest -n auto -m 'not full_size' $(TESTS_AT_LOWEST)

build/lowest/.ready: $(READY) .ci/wheels
	.ci/wheels
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct \
		--only-binary :all: -r pyproject.toml --extra cluster --extra parquet
	$(BIN)/uv pip install --quiet --python build/lowest -e . \
		hypothesis openpyxl pandas pexpect pyte pytest pytest-xdist scikit-learn
	@touch $@

# Not part of CI: it emulates another processor, and needs micromamba.
test-arm64: $(READY)
	tests/arm64/run

# The linters do not follow setuptools' package-dir, so they read one tree of links.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf build/tree && mkdir -p build/tree/bandits
	@for source in api/*.py api/py.typed $(FOLDERS); do \
		ln -s ../../../$$source build/tree/bandits/; done
	$(BIN)/mypy -p bandits -p website
	PYTHONPATH=build/tree $(BIN)/lint-imports --no-logo
	PYTHONPATH=build/tree $(BIN)/python .ci/import_circles.py bandits

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# After an edit to code that a tuned path stands in for, and to the path.
digests: $(READY)
	$(BIN)/python -m bandits.tuned.digests
	$(BIN)/pytest -n auto tests/tuned

gallery: all-figures
	$(BIN)/python -m bandits.figures.gallery figures/out docs

lessons: $(READY)
	$(BIN)/python -m bandits.demo.lesson_pictures docs/teaching.md
	$(BIN)/python -m bandits.demo.lesson_pictures docs/tutorial.md

bench: $(READY) build/jax/.ready build/peers/.ready build/baseline/.ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/rounds.py \
		build/jax/bin/python build/peers/bin/python
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/tuned_paths.py
	$(BIN)/python benchmarks/commands.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/own_compiled.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/demo.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/checking.py
	$(BIN)/python benchmarks/loading.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/own_code.py
	$(BIN)/python benchmarks/proofs.py
	$(BIN)/python benchmarks/exact.py
	$(BIN)/python benchmarks/hunting.py
	$(BIN)/python benchmarks/terminal_chart.py

build/baseline/.ready: $(READY)
	$(BIN)/python -m venv build/baseline
	build/baseline/bin/pip install --quiet --disable-pip-version-check \
		"git+file://$(CURDIR)@b1a9c5b259f6d163a9a815f5511fbac0b0079553"
	@touch $@

build/jax/.ready: $(READY)
	$(BIN)/python -m venv build/jax
	build/jax/bin/pip install --quiet --disable-pip-version-check jax
	@touch $@

# The libraries that we time ourselves against. SMPyBandits needs an old SciPy.
build/peers/.ready: $(READY)
	$(BIN)/python -m venv build/peers
	build/peers/bin/pip install --quiet --disable-pip-version-check river SMPyBandits 'scipy<1.15'
	@touch $@

clean:
	rm -rf build dist figures/out site
