"""The findings as plain data for the templates. Nothing here can reach a file, so a sponsor's template cannot."""
