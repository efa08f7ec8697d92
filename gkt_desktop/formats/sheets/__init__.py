"""Long tables of samples in text files and workbooks: their layout, columns, times and markers."""
