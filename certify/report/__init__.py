"""Certificates and the audit, typeset: an HTML page, a LaTeX appendix,
a notebook cell, a bundle.
"""
