PYTHON ?= python3
TASKS := run test quick lint reference pins benchmarks

.PHONY: $(TASKS)

$(TASKS):
	@$(PYTHON) make.py $@ $(ARGS)
