"""The mathematics of relief allocation: arrays in, arrays out."""
