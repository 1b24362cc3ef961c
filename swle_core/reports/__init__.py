"""Findings and tables for readers: the HTML report, the workbook and CSV downloads."""
