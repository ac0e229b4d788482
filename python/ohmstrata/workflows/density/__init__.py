"""Density from sonic velocity."""
