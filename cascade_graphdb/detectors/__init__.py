"""The detectors: arrays in, arrays out. `registry` lists them."""
