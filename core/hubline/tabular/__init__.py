"""Tables in and out: one tolerant reader for every input, one spreadsheet-safe writer for every output."""
