"""The paper's experiments. Each module has a function `conduct`, from a `Plan` to a `Report`."""
