"""Fitting a case's keys to measured temperatures."""
