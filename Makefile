PYTHON ?= python3
OUTER_PATH := $(PATH)
# Notebook kernels start whichever "python" comes first on the path.
export PATH := $(CURDIR)/.venv/bin:$(PATH)
BIN := .venv/bin
INSTALLED := .venv/.installed
PDF := _build/html/book.pdf
JS_TOOLS := .ci/js/node_modules/.bin

.PHONY: book pdf test quick lint lint-js browser package lowest numba binder slow bench outputs numbers lab clean

book: $(INSTALLED)  ## Run the notebooks that changed, and write _build/html
	rm -rf _build/* _build/.doctrees
	$(BIN)/jupyter-book build --warningiserror --keep-going .

pdf: $(PDF)  ## Print the built book in Chromium, and link the site to it

test: $(INSTALLED)  ## Unit tests, doctests, and the notebooks against their stored outputs
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --nbval -n auto --maxprocesses 4 --dist loadscope

quick: $(INSTALLED)  ## The library's main tests, in about two minutes
	$(BIN)/pytest @tests/quick.txt

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-js: $(JS_TOOLS)  ## Lint and type-check the JavaScript; ARGS=--write also formats it
	$(JS_TOOLS)/biome check --config-path=.ci/js --error-on-warnings $(ARGS) \
		plurality_lib/book/web book/_static/*.js
	$(JS_TOOLS)/tsc --project .ci/js

browser: $(PDF)  ## Open the built book in Chromium
	$(BIN)/pytest -m browser -n auto --maxprocesses 2 --dist worksteal tests/book

package: $(INSTALLED)  ## Install the library elsewhere and run the README's example
	$(BIN)/pytest -m package tests/test_package.py

lowest: $(INSTALLED)  ## Run the quick tests on the lowest versions that pyproject.toml allows
	$(BIN)/pytest -m lowest tests/test_package.py

numba: $(INSTALLED)  ## Run the README's example on each minor version of numba that is allowed
	$(BIN)/pytest -s -m numba tests/test_package.py

binder: $(INSTALLED)  ## Repeat Binder's steps in a new environment, and run every notebook there
	$(BIN)/pytest -m binder tests/test_binder.py

slow: $(INSTALLED)  ## Run every test that is marked slow
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -m slow -n auto --maxprocesses 4 --dist loadfile $(ARGS) tests

bench: .venv/.peers  ## ARGS=--publish also rewrites the performance page
	$(BIN)/python -m tests.benchmarks $(ARGS)

outputs: $(INSTALLED)  ## Refresh stored outputs; ARGS may name notebooks
	$(BIN)/python book/_tools/refresh_outputs.py $(ARGS)

numbers: $(INSTALLED)  ## Renumber figures, tables, results and equations, and what refers to them
	$(BIN)/python book/_tools/renumber.py
	$(BIN)/python book/_tools/list_results.py

lab: $(INSTALLED)
	$(BIN)/jupyter lab

clean:  ## Delete the built book and the compiled kernels
	rm -rf _build
	find plurality_lib tests book -name __pycache__ -prune -exec rm -rf {} +

_build/html/index.html:
	$(MAKE) book

$(PDF): $(INSTALLED) _build/html/index.html $(wildcard book/_tools/pdf/*.*)
	$(BIN)/python -m book._tools.pdf

$(JS_TOOLS): .ci/js/package.json
	npm install --prefix .ci/js --no-package-lock --no-audit --no-fund
	touch $@

$(INSTALLED): requirements.txt pyproject.toml
	@PATH="$(OUTER_PATH)" sh .ci/ensure-venv "$(PYTHON)"
	$(BIN)/python -m pip install --quiet --no-compile -r $<
	@# pip would compile on one core. Like pip, we skip a file that does not compile.
	$(BIN)/python -m compileall -qq -j 0 .venv/lib || true
	rm -f .venv/.unfinished
	touch $@

.venv/.peers: tests/benchmarks/requirements.txt $(INSTALLED)
	$(BIN)/python -m pip install --quiet -r $<
	touch $@
