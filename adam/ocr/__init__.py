"""Recognises the text of scans, and knows where words stand on a page. Only `job` and `need` import Django."""
