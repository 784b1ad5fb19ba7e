# Every folder here is a model.
