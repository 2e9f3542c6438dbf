"""EquiRelief: how often to visit each district so that deprivation is low and fairly shared."""

__version__ = "0.1.0"
