"""Figures for a notebook, and the pages that hold them."""
