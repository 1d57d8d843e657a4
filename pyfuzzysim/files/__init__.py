"""Files as people save them: bytes to cells, cells to a table, the table to a frame."""
