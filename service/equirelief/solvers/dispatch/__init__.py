"""Dated plans: who is visited on which day and, with a fleet, on which tour."""
