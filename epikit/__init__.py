"""Epidemic models, declared once as flows."""

__version__ = "1.0.0"
