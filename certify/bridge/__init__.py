"""Certificates from PEPit models. Only the model is read; the kernel derives the inequalities."""
