"""The xlsx, xls and ods formats."""
