PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

STATION := $(DESTDIR)/opt/intent1090
UNIT := $(DESTDIR)/etc/systemd/system/intent1090.service
RULES := $(DESTDIR)/etc/udev/rules.d/60-intent1090.rules
DEFAULTS := $(DESTDIR)/etc/default/intent1090
COMMAND := $(DESTDIR)/usr/local/bin/intent1090
ON_THIS_SYSTEM := [ -z "$(DESTDIR)" ] && [ -d /run/systemd/system ]
NO_UDEV := echo "warning: udev is not running, as in a container. Open the dongle to the group plugdev on the host." >&2

# Bytecode is written for the modules that are used, and not by pip for all that it installs.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := INTENT1090_COMPILE=0 $(BIN)/pip install --quiet --disable-pip-version-check --no-compile

.PHONY: demo fast extensions warm test test-builds quick laws lint bench test-oldest test-arm recordings install uninstall switch switch-back

# Off a terminal nobody can press Ctrl-C, so the demo ends by itself.
demo: $(VENV)/.run
	[ -t 1 ] || set -- --seconds 30; $(BIN)/intent1090 demo --web "$$@" $(ARGS)

fast: $(VENV)/.run extensions

# Compiles the frame path in place, unless that is already done for these sources.
extensions: $(VENV)/.build
	$(BIN)/python packaging/compile.py

# Compiles the kernels and the bytecode, which each worker of the tests would otherwise do.
warm: $(VENV)/.test
	$(BIN)/pytest --collect-only -q > /dev/null || true  # the run itself reports any error
	$(BIN)/python -m tests.support.preloaded

# Compiling saves more time than it takes. Many tests wait in real time, so two cores take four workers.
test:
	$(MAKE) --no-print-directory -j 3 extensions warm $(VENV)/oldest-apprise
	$(BIN)/pytest -n 4 --dist worksteal -m 'not builds' $(ARGS)

# The second tier: the tests that compile or install.
test-builds: $(VENV)/.test extensions
	$(BIN)/pytest -n 2 --dist worksteal -m builds $(ARGS)

quick: $(VENV)/.test
	$(BIN)/pytest -n auto --maxprocesses 4 tests/decode tests/demod $(ARGS)

# The laws on new seeds, round after round, until one breaks or MINUTES have passed.
MINUTES ?= 10
laws: $(VENV)/.test extensions
	end=$$(($$(date +%s) + 60 * $(MINUTES))); while [ $$(date +%s) -lt $$end ]; do \
		export LAW_SEED=$$(shuf -i 1-1000000000 -n 1); echo "LAW_SEED=$$LAW_SEED"; \
		$(BIN)/pytest -q -n auto --maxprocesses 4 tests/laws $(ARGS) || exit; \
	done

lint: $(VENV)/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings
	node_modules/.bin/tsc

bench: $(VENV)/.test extensions
	$(BIN)/python -m benchmarks.receivers $(ARGS)

test-oldest: $(VENV)/.test
	$(BIN)/uv venv --clear --python $(BIN)/python .venv-oldest
	$(BIN)/uv pip install --python .venv-oldest --resolution lowest-direct -e '.[test]'
	.venv-oldest/bin/pytest -n auto --maxprocesses 4 $(ARGS)

test-arm: $(VENV)/.test
	tests/arm/run $(BIN)/python

install:
	umask 022 && $(PYTHON) -m venv --copies "$(STATION)"
	umask 022 && "$(STATION)/bin/python" -m pip install --quiet --disable-pip-version-check '.[map,notify]'
	install -m 755 packaging/launcher "$(STATION)/bin/intent1090"
	@echo "Compiling the demodulator for this CPU"
	umask 022 && env -u NUMBA_CACHE_DIR "$(STATION)/bin/python" -I -m receiver.pipeline.builds
	install -D -m 644 packaging/intent1090.service "$(UNIT)"
	install -D -m 644 packaging/60-intent1090.rules "$(RULES)"
	[ -e "$(DEFAULTS)" ] || install -D -m 644 packaging/defaults "$(DEFAULTS)"
	mkdir -p "$(dir $(COMMAND))" && ln -sfr "$(STATION)/bin/intent1090" "$(COMMAND)"
	if $(ON_THIS_SYSTEM); then \
		groupadd -f -r plugdev && { udevadm control --reload && udevadm trigger --subsystem-match=usb || $(NO_UDEV); }; \
	fi
	$(PYTHON) packaging/station.py start "$(DESTDIR)"

switch switch-back:
	$(PYTHON) packaging/station.py $@ "$(DESTDIR)"

# A defaults file that was edited stays, and so do the logs and the store.
uninstall:
	$(PYTHON) packaging/station.py stop "$(DESTDIR)"
	rm -rf "$(STATION)" "$(UNIT)" "$(RULES)" "$(COMMAND)" "$(DESTDIR)/var/cache/private/intent1090" "$(DESTDIR)/var/cache/intent1090"
	if cmp -s packaging/defaults "$(DEFAULTS)"; then rm "$(DEFAULTS)"; fi
	if $(ON_THIS_SYSTEM); then systemctl daemon-reload; udevadm control --reload || true; fi

recordings: $(VENV)/.run
	for layout in do260a do260b proposal-2009; do \
		$(BIN)/intent1090 simulate recordings/$$layout --layout $$layout --seconds 0.6 --overwrite; \
	done

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# These come first and alone, so that compiling need not wait for the other libraries.
$(VENV)/.build: pyproject.toml | $(BIN)/pip
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("$<", "rb"))["build-system"]["requires"], sep="\n")' > $@.txt
	$(INSTALL) -r $@.txt editables
	@touch $@

# Compiling takes minutes, so the demo starts without it.
$(VENV)/.run: $(VENV)/.build
	$(INSTALL) --no-build-isolation -e '.[map]'
	@touch $@

$(VENV)/.test $(VENV)/.dev: $(VENV)/.%: $(VENV)/.build
	$(INSTALL) --no-build-isolation -e '.[$*]'
	@touch $@

# Alerts are tested on it too.
$(VENV)/oldest-apprise: | $(VENV)/.test
	$(INSTALL) --no-deps --target $@ apprise==1.9.0

node_modules/.installed: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@
