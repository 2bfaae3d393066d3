"""Elastic laws, hardening curves and the return mapping."""
