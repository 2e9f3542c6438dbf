"""Whole visits on a repeating horizon: choose how many each district gets, then the days."""
