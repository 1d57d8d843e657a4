"""Characteristics, summaries, robust estimates and agreement."""
