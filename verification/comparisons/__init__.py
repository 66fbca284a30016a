"""One case, solved in other ways: by each model, method and coupling."""
