# `make help` lists the targets and the variables.

PYTHON ?= python3
VENV ?= .venv
BUILD ?= build
DATA ?= data
JOBS ?= 2

BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt
MULTIGRAM := $(BIN)/multigram
RUN := $(BIN)/python -m benchmarks
SPLIT := $(BUILD)/split
RESULTS := $(BUILD)/results
PACKAGES := fst grammars lm multigram
CODE := $(shell find $(PACKAGES) -name '*.py')
PEOPLES_DAILY = $$($(BIN)/python -c 'from multigram.io.packaged import *; print(packaged_file(*PEOPLES_DAILY))')
packaged = $$($(BIN)/python -c 'from multigram.io.packaged import *; print(packaged_file("$(1)", "$(1)/$(2)"))')

# The user's own data, as options of `multigram train`.
OWN_FILES := $(TAGGED) $(SEGMENTED) $(LEXICON) $(RAW)
OWN := $(strip $(TAGGED:%=--tagged %) $(SEGMENTED:%=--segmented %) $(LEXICON:%=--lexicon %) $(RAW:%=--raw %))

.DELETE_ON_ERROR:
.NOTPARALLEL:
.SECONDARY:
.PHONY: all help install test lint zh ja km lo my th vi arpa graph no-tokens clean always
.PHONY: accuracy languages adaptation large jieba tables law-chan abate cmemm nonstationary speech bench

all: $(BUILD)/sample.txt ## Install, build the default model and segment a sample
	@cat $<

help: ## List the targets and the variables
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "  %-14s %s\n", $$1, $$2}'
	@echo
	@echo '  TAGGED, SEGMENTED, LEXICON, RAW   your own files, for a language, arpa or graph'
	@echo '  OPTIONS                           more options for `multigram train` or `multigram lm`'
	@echo '  TOKENS                            the tokens.txt of a recogniser, for graph'
	@echo '  MODEL                             the segmenter for arpa and graph, if not the default one'
	@echo '  CORPUS                            your own tagged Chinese corpus, for accuracy, the tables and bench'
	@echo '  DATA                              the folder of downloaded corpora (data); see docs/data.md'
	@echo '  PYTHON, VENV, BUILD, JOBS         python3, .venv, build, 2'

install: $(VENV)/.installed ## Make the virtual environment

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(INSTALL) --editable '.[$*]'
	@touch $@

# KenLM is compiled, so it is installed only where that can be done. Without it, the tests that use it skip.
$(VENV)/.tried-kenlm: $(VENV)/.installed
	@if command -v c++ >/dev/null && command -v cmake >/dev/null; then $(INSTALL) kenlm && touch $@; fi || true

test: $(VENV)/.installed-dev $(VENV)/.tried-kenlm ## Run the tests
	$(BIN)/pytest -q --numprocesses $(JOBS) --dist loadgroup --no-loadscope-reorder

lint: $(VENV)/.installed-dev ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy multigram

$(BUILD)/sample.txt: $(VENV)/.installed $(CODE)
	@mkdir -p $(@D)
	echo 他说的确实在理 | $(MULTIGRAM) segment --tags -o $@

# Each of these files holds the settings of one target and changes only when they do, so that make sees the change.
$(BUILD)/%.settings: always
	@mkdir -p $(@D)
	@echo '$(SETTINGS)' | cmp -s - $@ || echo '$(SETTINGS)' > $@

# Models

zh: $(BUILD)/zh.model ## Train build/zh.model, by default from People's Daily
vi: $(BUILD)/vi.model ## Train build/vi.model, by default from UD Vietnamese-VTB in DATA and pyvi's word list
km: $(BUILD)/km.model ## Train build/km.model, by default from khPOS in DATA
th: $(BUILD)/th.model ## Train build/th.model, by default from UD Thai-TUD if it is in DATA, and PyThaiNLP's word list
ja: $(BUILD)/ja.model ## Train build/ja.model, by default from UD Japanese-GSD in DATA
lo: $(BUILD)/lo.model ## Train build/lo.model, by default from the Yunshan Cup's corpus in DATA and LaoNLP's word lists
my: $(BUILD)/my.model ## Train build/my.model, by default from myPOS in DATA

FILES_ja := $(DATA)/ja-gsd-train.txt
FILES_lo := $(DATA)/lo-yunshan-train.txt $(BUILD)/lo.words
FILES_my := $(DATA)/my-mypos-train.txt
FILES_vi := $(DATA)/vi_vtb-ud-train.conllu $(VENV)/.installed-wordlists
FILES_km := $(DATA)/km-khpos-train.txt
THAI_TUD := $(wildcard $(DATA)/th_tud-ud-train.conllu)
FILES_th := $(THAI_TUD) $(VENV)/.installed-wordlists
DATA_zh = --discriminative --tagged "$(PEOPLES_DAILY)"
DATA_vi = --discriminative --tagged $(DATA)/vi_vtb-ud-train.conllu --lexicon "$(call packaged,pyvi,models/words.txt)"
DATA_km = --discriminative --tagged $(DATA)/km-khpos-train.txt
DATA_th = $(THAI_TUD:%=--discriminative --tagged %) --lexicon "$(call packaged,pythainlp,corpus/words_th.txt)"
DATA_ja = --discriminative --tagged $(DATA)/ja-gsd-train.txt
DATA_lo = --discriminative --tagged $(DATA)/lo-yunshan-train.txt --lexicon $(BUILD)/lo.words
DATA_my = --discriminative --tagged $(DATA)/my-mypos-train.txt

$(BUILD)/lo.words: $(VENV)/.installed-wordlists $(CODE)
	@mkdir -p $(@D)
	$(BIN)/python -X utf8 -c 'from multigram.training.defaults.wordlists import *; [print(e.word) for e in listed_words("lo")]' > $@

$(BUILD)/model-%.settings: SETTINGS = $(OWN) $(OPTIONS) $(DATA) $(THAI_TUD)

.SECONDEXPANSION:
$(BUILD)/%.model: $$(or $$(strip $$(OWN_FILES)),$$(FILES_$$*)) $(BUILD)/model-%.settings $(VENV)/.installed $(CODE)
	$(MULTIGRAM) train --language $* $(or $(OWN),$(DATA_$*)) -j $(JOBS) $(OPTIONS) -o $@

$(DATA)/%:
	@echo '$@ is missing: see docs/data.md, or name your own data with TAGGED= or LEXICON=' >&2; exit 1

arpa: $(BUILD)/lm.arpa ## Make build/lm.arpa of RAW (or SEGMENTED) text
graph: $(BUILD)/graph/TLG.fst ## Make build/spoken.arpa of that text as it is said, and build/graph for your TOKENS

COUNTED := $(or $(RAW),$(SEGMENTED),$(SPLIT)/train.txt)
$(BUILD)/counts.settings: SETTINGS = $(COUNTED) $(MODEL) $(OPTIONS)
$(BUILD)/graph.settings: SETTINGS = $(TOKENS) $(LEXICON)
$(BUILD)/spoken.arpa: SPOKEN := --spoken

$(BUILD)/lm.arpa $(BUILD)/spoken.arpa: $(COUNTED) $(MODEL) $(BUILD)/counts.settings $(VENV)/.installed $(CODE)
	$(MULTIGRAM) lm $(COUNTED) $(SPOKEN) $(if $(RAW),,$(if $(SEGMENTED),--segmented)) $(MODEL:%=-m %) -j $(JOBS) $(OPTIONS) -o $@

$(BUILD)/graph/TLG.fst: $(or $(TOKENS),no-tokens) $(BUILD)/spoken.arpa $(LEXICON) $(BUILD)/graph.settings
	$(MULTIGRAM) graph $(BUILD)/spoken.arpa --tokens $(TOKENS) $(LEXICON:%=--lexicon %) -o $(@D)

no-tokens:
	@echo "Name the recogniser's list of tokens: make graph RAW=corpus.txt TOKENS=tokens.txt" >&2; exit 1

# Measurements

$(BUILD)/split.settings: SETTINGS = $(CORPUS)

$(SPLIT)/train.tagged: $(CORPUS) $(BUILD)/split.settings benchmarks/corpora.py $(VENV)/.installed
	$(RUN).corpora $(SPLIT) $(CORPUS)

$(SPLIT)/train.txt: $(SPLIT)/train.tagged
	@touch $@

$(SPLIT)/converter: $(SPLIT)/train.tagged $(CODE)
	$(MULTIGRAM) train --tagged $< --memm clusters -j $(JOBS) -o $@

ARGUMENTS_languages := $(DATA)
ARGUMENTS_accuracy := $(SPLIT) $(DATA)
ARGUMENTS_adaptation := $(SPLIT) $(DATA)
ARGUMENTS_conversion := $(SPLIT) $(SPLIT)/converter $(DATA)
ARGUMENTS_law_chan := $(SPLIT) $(RESULTS)/law-chan.png
ARGUMENTS_abate := zh $(SPLIT) $(RESULTS)/abate.png $(if $(wildcard $(DATA)/speech/ctc-dev.npz),$(DATA))
ARGUMENTS_search := $(DATA)
ARGUMENTS_search_errors := $(DATA)
ARGUMENTS_graphs := $(DATA)
ARGUMENTS_segmentations := $(DATA)
ARGUMENTS_decoding := $(DATA)
ARGUMENTS_correction := $(DATA)
ARGUMENTS_lm_speed := $(SPLIT) $(DATA)
ARGUMENTS_cmemm := $(SPLIT) $(DATA)
ARGUMENTS_nonstationary := $(SPLIT) $(RESULTS)
ARGUMENTS_converter_training := $(DATA)
ARGUMENTS_large_counts := $(SPLIT) $(DATA)
ARGUMENTS_scaling := $(SPLIT) $(DATA)
ARGUMENTS_jieba_page := $(SPLIT) $(DATA)
ARGUMENTS_speed := $(SPLIT) $(DATA)
ARGUMENTS_speed_models := $(SPLIT) $(DATA)
SHARED := $(VENV)/.installed-bench $(VENV)/.installed-dask $(CODE) $(wildcard benchmarks/*.py)

$(BUILD)/results.settings: SETTINGS = $(DATA) $(wildcard $(DATA)/*)
$(RESULTS)/conversion.md: $(SPLIT)/converter

$(RESULTS)/%.md: benchmarks/%.py $(SPLIT)/train.tagged $(BUILD)/results.settings $(SHARED)
	@mkdir -p $(@D)
	$(RUN).$* $(or $(ARGUMENTS_$*),$(SPLIT)) > $@

$(RESULTS)/abate-vi.md: benchmarks/abate.py $(DATA)/vi_vtb-ud-train.conllu $(DATA)/vi_vtb-ud-dev.conllu $(SHARED)
	@mkdir -p $(@D)
	$(RUN).abate vi $(DATA) $(RESULTS)/abate-vi.png > $@

VIETNAMESE := $(if $(wildcard $(DATA)/vi_vtb-ud-train.conllu),$(RESULTS)/abate-vi.md)
TITLES := $(if $(wildcard $(DATA)/zh-shop-dev.jsonl),$(RESULTS)/search.md)
SEARCH_ERRORS := $(if $(wildcard $(DATA)/zh-novel-dev.txt),$(RESULTS)/search_errors.md)

accuracy: $(RESULTS)/accuracy.md $(TITLES) $(RESULTS)/conversion.md ## Measure segmenting, tagging, search and conversion
languages: $(RESULTS)/languages.md ## Measure every language but Chinese beside its peers
adaptation: $(RESULTS)/adaptation.md ## Measure what adapting to a domain gains
large: $(RESULTS)/converter_training.md $(RESULTS)/large_counts.md ## Measure training on large corpora; needs 15 GB in TMPDIR
jieba: $(RESULTS)/jieba_page.md ## Measure multigram.jieba beside jieba
law-chan: $(RESULTS)/law_chan.md ## Rebuild Law and Chan's Table 1 and homophone test
abate: $(RESULTS)/abate.md $(VIETNAMESE) ## Rebuild Abate et al.'s Tables 1 to 7, with errors on speech
cmemm: $(RESULTS)/cmemm.md ## Rebuild the C-MEMM paper's Tables 6 to 10
nonstationary: $(RESULTS)/nonstationary.md ## Rebuild the non-stationary HMM paper's Tables 1 to 6
SPEECH := graphs abate segmentations decoding correction lm_speed
speech: $(DATA)/speech/ctc-dev.npz $(SPEECH:%=$(RESULTS)/%.md) ## Measure lm, graph, decode and correct on real speech
	@cat $(filter %.md,$^)
bench: $(RESULTS)/speed.md $(RESULTS)/lm_speed.md $(SEARCH_ERRORS) $(RESULTS)/speed_models.md $(RESULTS)/scaling.md ## Measure speed and memory beside peers
accuracy languages adaptation large jieba law-chan abate cmemm nonstationary bench:
	@cat $^

tables: law-chan abate cmemm nonstationary ## Rebuild the tables of all four papers

clean: ## Remove all that was built
	rm -rf $(BUILD)
