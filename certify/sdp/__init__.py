"""Exact solutions of linear matrix inequalities: solve in floats, reduce, round, verify."""
