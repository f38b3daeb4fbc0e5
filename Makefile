PYTHON ?= python3
TASKS := run test quick lint docs reference pins benchmarks

.PHONY: $(TASKS)

$(TASKS):
	@$(PYTHON) make.py $@ $(ARGS)
