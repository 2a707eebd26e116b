"""Designed experiments in words and tables: their power, analysis, findings and next runs."""
