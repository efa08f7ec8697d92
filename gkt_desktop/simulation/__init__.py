"""Simulated examinees."""
